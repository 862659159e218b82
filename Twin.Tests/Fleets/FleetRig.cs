using System.Diagnostics;
using System.Text;
using Akka.Actor;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Fleets.Partitions;
using Twin.Actors.Readers.Boards;
using Twin.Host.Formats.Fleets;
using Twin.Host.Formats.Payloads;
using Twin.Host.Storage;
using Twin.Tests.Support;

namespace Twin.Tests.Fleets;

/// <summary>A fleet on a real journal, with no broker, and a clock that moves only when the test moves it.</summary>
internal sealed class FleetRig : IAsyncDisposable
{
    public const string OneUnit = "groups: [{ name: unit, board: bd81a74-reference, count: 1 }]";
    public const string ShortTwoLeds = """{ "inject": { "fault": "led-short", "channel": 3, "leds": 2 } }""";

    private const int MaxHistoryLength = 100_000;

    /// <summary>Measured in real time, not on the fake clock.</summary>
    private static readonly TimeSpan WaitLimit = TimeSpan.FromSeconds(60);

    private readonly TempFolder folder = new();
    private readonly SettableClock clock = new();
    private IHost? host;

    /// <summary>What has been published since the last start.</summary>
    public RecordingPublisher Publisher { get; private set; } = new();

    /// <summary>A PostgreSQL URL, in place of SQLite in <see cref="Folder"/>.</summary>
    public string? Database { get; init; }

    public int MaxUnits { get; init; } = FleetFile.MaxUnits;

    public string Folder => folder.Root;

    public TimeProvider Time => clock;

    public IFleet Fleet => RunningHost.Services.GetRequiredService<IFleet>();

    public JournalStore Store => RunningHost.Services.GetRequiredService<JournalStore>();

    public ActorSystem Actors => RunningHost.Services.GetRequiredService<ActorSystem>();

    public FleetNode Node => RunningHost.Services.GetRequiredService<FleetNode>();

    private IHost RunningHost => host ?? throw new InvalidOperationException("The fleet is not running.");

    public static async Task<FleetRig> CreateAndStartAsync(string fleet = OneUnit)
    {
        var rig = new FleetRig();
        await rig.StartAsync(fleet);
        return rig;
    }

    public static UnitDefinition ParseDefinition(string id, string yaml) =>
        FleetFile.ReadUnit(id, Document.Parse(yaml, "unit.yaml"));

    public static UnitCommand ParseCommand(string json) => CommandReader.Read(Encoding.UTF8.GetBytes(json));

    /// <summary>Events as JSON, so that they compare by value.</summary>
    public static string[] ToPayloads(IEnumerable<UnitEvent> events) => [.. events.Select(TwinJson.ToText)];

    /// <summary>Starts the fleet and waits until it is ready. If it is running, it first ends as in a crash.</summary>
    /// <param name="fleet">The text of a fleet file.</param>
    /// <param name="loadable">The units are not loaded until this completes.</param>
    public async Task StartAsync(string fleet = OneUnit, Task? loadable = null)
    {
        await BeginAsync(fleet, loadable ?? Task.CompletedTask);
        await AdvanceUntilAsync(() => Fleet.Ready.IsCompleted);
    }

    /// <summary>Starts the fleet, and does not wait until it is ready.</summary>
    public async Task BeginAsync(string fleet, Task loadable)
    {
        Crash();
        Publisher = new RecordingPublisher();
        host = BuildHost(fleet, loadable);
        await host.StartAsync();
    }

    /// <summary>Stops the fleet cleanly, as SIGTERM does.</summary>
    public async Task StopAsync()
    {
        await RunningHost.StopAsync();
        Crash();
    }

    public void AdvanceClock(TimeSpan span) => clock.Advance(span);

    /// <summary>Moves the time of day, and no timer.</summary>
    public void SetSystemClock(TimeSpan by) => clock.UtcOffset += by;

    public Task<FleetResult> SendAsync(string json, string unit = "unit-1") => Fleet.SendCommandAsync(unit, ParseCommand(json));

    public async Task<UnitState> GetStateAsync(string unit = "unit-1") =>
        Assert.IsType<UnitState>(await Fleet.GetStateAsync(unit));

    public async Task<IReadOnlyList<UnitEvent>> ReadHistoryAsync(string unit = "unit-1") =>
        Assert.IsAssignableFrom<IReadOnlyList<UnitEvent>>(await Fleet.ReadEventsAsync(unit, afterSeq: 0, MaxHistoryLength));

    /// <summary>Lets time pass, a step at a time, until the condition holds.</summary>
    public async Task AdvanceUntilAsync(Func<bool> condition, double stepMilliseconds = 10)
    {
        var waited = Stopwatch.StartNew();
        while (!condition())
        {
            Assert.True(waited.Elapsed < WaitLimit, $"The condition never held. {Fleet.Status}");
            clock.Advance(TimeSpan.FromMilliseconds(stepMilliseconds));
            await Task.Delay(5);
        }
    }

    /// <summary>Lets time pass until an event of this type is published, and returns the first such event.</summary>
    public async Task<T> WaitForEventAsync<T>()
        where T : UnitEvent
    {
        await AdvanceUntilAsync(() => Publisher.Events.OfType<T>().Any());
        return Publisher.Events.OfType<T>().First();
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
            .AddSingleton<IFleetPublisher>(Publisher)
            .AddFleet(new FleetOptions { Units = units, MaxUnits = MaxUnits }, BoardFile.FromSource)
            .AddStorage(new StorageOptions { DataFolder = Folder, Database = Database, Retention = null })
            .AddSingleton<SqlJournal>()
            .AddSingleton<IJournal>(provider => new HeldJournal(provider.GetRequiredService<SqlJournal>(), loadable));
        var built = builder.Build();

        // Disposing of the host stands for a crash, so it must not run the coordinated shutdown, which drains the partitions.
        built.Services.GetRequiredService<AkkaConfigurationBuilder>()
            .AddHocon("akka.coordinated-shutdown.run-by-actor-system-terminate = off", HoconAddMode.Prepend);
        return built;
    }

    /// <summary>Ends the fleet without storing anything more.</summary>
    private void Crash()
    {
        host?.Dispose();
        host = null;
    }
}
