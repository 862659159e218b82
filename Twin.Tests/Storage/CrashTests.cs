using Twin.Tests.Fleets;
using Twin.Tests.Support;

namespace Twin.Tests.Storage;

/// <summary>The real process, killed with SIGKILL under a stream of commands.</summary>
public sealed class CrashTests : IDisposable
{
    private const int Kills = 10;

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

    private async Task KillAndAuditAsync(params string[] store)
    {
        var (stream, random, seen) = (new CommandStream(units: 6), new Random(4), new List<UnitEvent>());
        string[] args = [folder.Write("fleet.yaml", stream.Fleet), .. store];
        for (var kill = 0; kill < Kills; kill++)
        {
            await using var twin = await TwinProcess.StartAsync(args);
            await using var probe = await MqttProbe.ConnectAsync(twin.MqttUrl, CommandStream.Filters);
            using var stop = new CancellationTokenSource();
            var killAt = stream.Acknowledged + random.Next(5, 80);
            var sending = stream.RunAsync(probe, stop.Token);

            await Eventually.HoldsAsync(() => stream.Acknowledged >= killAt);
            twin.Kill();

            await stop.CancelAsync();
            await sending;
            seen.AddRange(probe.Events);
        }

        await using var last = await TwinProcess.StartAsync(args);
        await stream.AuditAsync(last.HttpUrl, seen);
        Assert.NotEmpty(seen.OfType<FailChanged>());
    }
}
