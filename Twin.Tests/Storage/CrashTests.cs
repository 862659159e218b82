using Twin.Tests.Fleets;
using Twin.Tests.Support;

namespace Twin.Tests.Storage;

/// <summary>The real process, killed with SIGKILL under a stream of commands.</summary>
public sealed class CrashTests : IDisposable
{
    private const int KillCount = 10;

    private readonly TempFolder folder = new();

    [Fact]
    public Task Nothing_acknowledged_or_seen_is_lost_on_SQLite() => KillAndAuditAsync("--data", folder.PathTo("data"));

    [SkippableFact]
    public async Task Nothing_acknowledged_or_seen_is_lost_on_PostgreSQL()
    {
        await using var postgres = await Postgres.StartAsync();
        await KillAndAuditAsync("--database", postgres.Url);
    }

    public void Dispose() => folder.Dispose();

    private async Task KillAndAuditAsync(params string[] storeFlags)
    {
        var stream = new CommandStream(units: 6);
        var random = new Random(Seed: 4);
        var seenEvents = new List<UnitEvent>();
        string[] args = [folder.Write("fleet.yaml", stream.FleetYaml), .. storeFlags];
        for (var kill = 0; kill < KillCount; kill++)
        {
            await using var twin = await TwinProcess.StartAsync(args);
            await using var probe = await MqttProbe.ConnectAsync(twin.MqttUrl, CommandStream.Filters);
            using var stop = new CancellationTokenSource();
            var killAtAcknowledged = stream.AcknowledgedCount + random.Next(5, 80);
            var sending = stream.RunAsync(probe, stop.Token);

            await Eventually.HoldsAsync(() => stream.AcknowledgedCount >= killAtAcknowledged);
            twin.Kill();

            await stop.CancelAsync();
            await sending;
            seenEvents.AddRange(probe.Events);
        }

        await using var restarted = await TwinProcess.StartAsync(args);
        await stream.AuditAsync(restarted.HttpUrl, seenEvents);
        Assert.NotEmpty(seenEvents.OfType<FailChanged>());
    }
}
