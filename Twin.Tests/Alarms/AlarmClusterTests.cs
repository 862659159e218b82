using Npgsql;
using Twin.Host.Storage;
using Twin.Tests.Fleets;
using Twin.Tests.Http;
using Twin.Tests.Notifications;
using Twin.Tests.Support;
using static Twin.Tests.Alarms.AlarmRig;

namespace Twin.Tests.Alarms;

/// <summary>Alarms on three real processes. It runs alone, as <see cref="ClusterTests"/> does.</summary>
[Collection(nameof(ClusterTests))]
public sealed class AlarmClusterTests
{
    private const int UnitCount = 12;

    private static readonly string[] Units = [.. Enumerable.Range(1, UnitCount).Select(number => $"unit-{number}")];

    [SkippableFact]
    public async Task Each_alarm_is_raised_acknowledged_and_cleared_once_though_the_leader_dies()
    {
        using var folder = new TempFolder();
        await using var postgres = await Postgres.StartAsync();
        await using var broker = await Mosquitto.StartAsync();
        await using var hook = await HookReceiver.StartAsync();
        await using var probe = await MqttProbe.ConnectAsync(broker.Url, EveryAlarm);
        var fleet = folder.Write("fleet.yaml", $$"""
            groups: [{ name: unit, board: bd81a74-reference, count: {{UnitCount}} }]
            {{HotRule}}
            notify: [{ name: hook, url: "{{hook.Url}}" }]
            """);
        var seedPort = Mosquitto.FindFreePort();
        await using var one = await StartNodeAsync(seedPort);
        await using var two = await StartNodeAsync(Mosquitto.FindFreePort());
        await using var three = await StartNodeAsync(Mosquitto.FindFreePort());
        TwinProcess[] nodes = [one, two, three];
        await Eventually.HoldsAsync(async () => (await Task.WhenAll(nodes.Select(HasItsShareAsync))).All(has => has));

        await SendToEveryUnitAsync(two, "commands", Heat);
        await Eventually.HoldsAsync(() => hook.Alarms.Count >= UnitCount && probe.Messages.Count >= UnitCount);

        // A leader that dies between sending a notice and marking it as sent is allowed to have it repeated.
        await Eventually.HoldsAsync(() => IsOutboxEmpty(postgres));
        var leader = await FindLeaderAsync(nodes);
        leader.Kill();
        var survivor = nodes.First(node => node != leader);
        await SendToEveryUnitAsync(survivor, "acknowledge", body: null);
        await SendToEveryUnitAsync(survivor, "commands", Cool);

        await Eventually.HoldsAsync(() => hook.Alarms.Count >= 2 * UnitCount && probe.Messages.Count >= 4 * UnitCount);
        foreach (var unit in Units)
        {
            Assert.Equal(
                [$"{unit}/hot active", $"{unit}/hot acknowledged", $"{unit}/hot cleared", $"{unit}/hot removed"],
                probe.DescribeAlarms().Where(line => line.StartsWith($"{unit}/", StringComparison.Ordinal)));
            Assert.Equal(
                [AlarmStatus.Active, AlarmStatus.Cleared],
                hook.Alarms.Where(alarm => alarm.Unit == unit).Select(alarm => alarm.Status));
        }

        Task<TwinProcess> StartNodeAsync(int port) => TwinProcess.StartAsync(
            fleet, "--database", postgres.Url, "--broker", broker.Url.OriginalString,
            "--cluster", $"{port}", "--join", $"127.0.0.1:{seedPort}");
    }

    private static async Task<ApiResponse> CallAsync(TwinProcess node, string line, string? body = null)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = node.HttpUrl };
        return await http.CallAsync(line, body);
    }

    private static bool IsOutboxEmpty(Postgres postgres)
    {
        using var connection = new NpgsqlConnection(PostgresUrl.Parse(postgres.Url).ConnectionString);
        connection.Open();
        using var count = new NpgsqlCommand("SELECT COUNT(*) FROM twin_alarm_outbox", connection);
        return count.ExecuteScalar() is 0L;
    }

    private static async Task<bool> HasItsShareAsync(TwinProcess node) =>
        (await CallAsync(node, "GET /healthz")).Json.GetProperty("units").GetInt32() > 0;

    private static async Task SendToEveryUnitAsync(TwinProcess node, string action, string? body)
    {
        foreach (var unit in Units)
        {
            var line = body is null ? $"POST alarms/{unit}/hot/{action}" : $"POST units/{unit}/{action}";
            await Eventually.HoldsAsync(async () => (await CallAsync(node, line, body)).Status == 200, line);
        }
    }

    /// <summary>The node that has sent to the webhook, once it has nothing left to send.</summary>
    private static async Task<TwinProcess> FindLeaderAsync(TwinProcess[] nodes)
    {
        TwinProcess? leader = null;
        await Eventually.HoldsAsync(async () =>
        {
            foreach (var node in nodes)
            {
                var metrics = (await CallAsync(node, "GET /metrics")).Body;
                var hasSent = !metrics.Contains("result=\"sent\"} 0", StringComparison.Ordinal);
                var isIdle = metrics.Contains("queue=\"webhook hook\"} 0", StringComparison.Ordinal);
                leader = hasSent && isIdle ? node : leader;
            }

            return leader is not null;
        });
        return Assert.IsType<TwinProcess>(leader);
    }
}
