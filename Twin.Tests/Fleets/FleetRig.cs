using System.Diagnostics;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Time.Testing;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Host.Formats.Boards;
using Twin.Host.Formats.Fleets;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing.Documents;
using Twin.Host.Storage;
using Twin.Tests.Support;

namespace Twin.Tests.Fleets;

/// <summary>A fleet on a real journal, with no broker, and a clock that moves only when the test moves it.</summary>
internal sealed class FleetRig : IAsyncDisposable
{
    public const string OneUnit = "groups: [{ name: unit, board: bd81a74-reference, count: 1 }]";
    public const string ShortTwoLeds = """{ "inject": { "fault": "led-short", "channel": 3, "leds": 2 } }""";

    private readonly TempFolder folder = new();
    private readonly SettableClock clock = new();
    private IHost? host;

    public RecordingPublisher Outlet { get; private set; } = new();

    public string? Database { get; init; }

    public int MaxUnits { get; init; } = FleetFile.MaxUnits;

    public string Folder => folder.Root;

    public TimeProvider Time => clock;

    public IFleet Fleet => RunningHost.Services.GetRequiredService<IFleet>();

    public Store Store => RunningHost.Services.GetRequiredService<Store>();

    private IHost RunningHost => host ?? throw new InvalidOperationException("The fleet is not running.");

    public static async Task<FleetRig> StartedAsync(string fleet = OneUnit)
    {
        var rig = new FleetRig();
        await rig.StartAsync(fleet);
        return rig;
    }

    public static UnitDefinition Definition(string id, string yaml) => FleetFile.ReadUnit(id, Document.Parse(yaml, "unit.yaml"));

    public static UnitCommand Command(string json) => CommandReader.Read(System.Text.Encoding.UTF8.GetBytes(json));

    public static string[] Payloads(IEnumerable<UnitEvent> events) => [.. events.Select(TwinJson.ToText)];

    /// <summary>If it is running, it is first ended as by a crash: nothing more is stored.</summary>
    /// <param name="loadable">The units are not loaded until this completes.</param>
    public async Task StartAsync(string fleet = OneUnit, Task? loadable = null)
    {
        Crash();
        Outlet = new RecordingPublisher();
        host = BuildHost(fleet, loadable ?? Task.CompletedTask);
        await host.StartAsync();
        await UntilAsync(() => Fleet.Ready.IsCompleted);
    }

    public async Task StopAsync()
    {
        await RunningHost.StopAsync();
        Crash();
    }

    public void Pass(TimeSpan span) => clock.Advance(span);

    public void SetSystemClock(TimeSpan by) => clock.Error += by;

    public Task<FleetResult> SendAsync(string json, string unit = "unit-1") => Fleet.SendAsync(unit, Command(json));

    public async Task<UnitState> StateAsync(string unit = "unit-1") => Assert.IsType<UnitState>(await Fleet.StateAsync(unit));

    public async Task<IReadOnlyList<UnitEvent>> HistoryAsync(string unit = "unit-1") =>
        Assert.IsAssignableFrom<IReadOnlyList<UnitEvent>>(await Fleet.EventsAsync(unit, 0, 100_000));

    /// <summary>Lets time pass, a little at once, until the condition holds.</summary>
    public async Task UntilAsync(Func<bool> condition, double stepMilliseconds = 10)
    {
        var waited = Stopwatch.StartNew();
        while (!condition())
        {
            Assert.True(waited.Elapsed < TimeSpan.FromSeconds(60), $"It did not happen. {Fleet.Status}");
            clock.Advance(TimeSpan.FromMilliseconds(stepMilliseconds));
            await Task.Delay(5);
        }
    }

    public async Task<T> PublishedAsync<T>()
        where T : UnitEvent
    {
        await UntilAsync(() => Outlet.Events.OfType<T>().Any());
        return Outlet.Events.OfType<T>().First();
    }

    public ValueTask DisposeAsync()
    {
        Crash();
        folder.Dispose();
        return ValueTask.CompletedTask;
    }

    private IHost BuildHost(string fleet, Task loadable)
    {
        var units = FleetFile.Read(Document.Parse(fleet, "fleet.yaml"), folder: null);
        var builder = new HostApplicationBuilder(new HostApplicationBuilderSettings { DisableDefaults = true });
        builder.Services
            .AddSingleton<TimeProvider>(clock)
            .AddSingleton<IFleetPublisher>(Outlet)
            .AddFleet(new FleetOptions { Units = units, MaxUnits = MaxUnits }, BoardFile.FromSource)
            .AddStorage(new StorageOptions { DataFolder = Folder, Database = Database, Retention = null })
            .AddSingleton<IJournal>(provider => new HeldJournal(new SqlJournal(provider.GetRequiredService<Store>()), loadable));
        var built = builder.Build();

        // Disposing of the host stands for a crash, so it must not run the coordinated shutdown, which drains the partitions.
        built.Services.GetRequiredService<AkkaConfigurationBuilder>()
            .AddHocon("akka.coordinated-shutdown.run-by-actor-system-terminate = off", HoconAddMode.Prepend);
        return built;
    }

    private void Crash()
    {
        host?.Dispose();
        host = null;
    }

    /// <summary>Its time of day can be set, as a system clock can, while its timers and timestamps go on as they were.</summary>
    private sealed class SettableClock : TimeProvider
    {
        private readonly FakeTimeProvider steady = new(new DateTimeOffset(2026, 3, 1, 12, 0, 0, TimeSpan.Zero));

        public TimeSpan Error { get; set; }

        public override long TimestampFrequency => steady.TimestampFrequency;

        public void Advance(TimeSpan span) => steady.Advance(span);

        public override DateTimeOffset GetUtcNow() => steady.GetUtcNow() + Error;

        public override long GetTimestamp() => steady.GetTimestamp();

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
            steady.CreateTimer(callback, state, dueTime, period);
    }
}
