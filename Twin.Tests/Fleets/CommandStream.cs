using System.Collections.Concurrent;
using System.Net.Http.Json;
using Twin.Host.Http;
using Twin.Tests.Support;

namespace Twin.Tests.Fleets;

/// <summary>
/// A client that keeps every unit busy with commands, sends each again until it is acknowledged, and audits the result.
/// </summary>
internal sealed class CommandStream(int units)
{
    private static readonly TimeSpan ResendAfter = TimeSpan.FromSeconds(1);

    /// <summary>Between them these start, fault, latch and reset a unit, so that events of every kind are under way.</summary>
    private static readonly string[] Cycle =
    [
        """ "inject": { "fault": "led-short", "channel": 3, "leds": 2 } """,
        """ "set": { "vcc": 11 } """,
        """ "inject": { "fault": "led-open", "channel": 1 } """,
        """ "set": { "pwm": { "duty": 0.9 } } """,
        """ "set": { "vcc": 13 } """,
        """ "clear": "all" """,
        """ "set": { "en": false } """,
        """ "set": { "en": true } """,
    ];

    private readonly ConcurrentDictionary<string, int> acknowledged =
        new(Enumerable.Range(1, units).ToDictionary(number => $"unit-{number}", _ => 0));

    public string Fleet => $"groups: [{{ name: unit, board: bd81a74-reference, count: {units}, variation: datasheet }}]";

    public static string[] Filters => [Topics.Replies(Topics.Any), Topics.Events(Topics.Any, Topics.Any)];

    public int Acknowledged => acknowledged.Values.Sum();

    /// <summary>
    /// Goes on until it is stopped or the broker goes. It begins by repeating each unit's last acknowledged command.
    /// </summary>
    public Task RunAsync(MqttProbe probe, CancellationToken stop) =>
        Task.WhenAll(acknowledged.Keys.Select(unit => Task.Run(() => DriveAsync(probe, unit, stop), CancellationToken.None)));

    /// <summary>Completes once every unit has acknowledged a command that was first sent after now.</summary>
    public Task EveryUnitAnswersAsync()
    {
        var before = acknowledged.ToArray();
        return Eventually.HoldsAsync(
            () => before.All(unit => acknowledged[unit.Key] >= unit.Value + 2), "every unit takes commands");
    }

    /// <summary>Checks the stored history against what was acknowledged and what subscribers saw, and returns it.</summary>
    public async Task<List<UnitEvent>> AuditAsync(Uri service, IEnumerable<UnitEvent> seen)
    {
        var seenByUnit = seen.ToLookup(happening => happening.Unit);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = service };
        List<UnitEvent> all = [];
        foreach (var (unit, count) in acknowledged)
        {
            var history = (await http.GetFromJsonAsync<EventPage>($"api/v1/units/{unit}/events", TwinJson.Options))?.Events ?? [];
            Assert.Equal(Enumerable.Range(1, history.Count), history.Select(happening => (int)happening.Seq));
            Assert.Equal(history.Select(happening => happening.T).Order(), history.Select(happening => happening.T));

            // The one that was under way when the stream stopped may or may not be there.
            var applied = history.OfType<CommandApplied>().Select(command => command.Id).ToList();
            Assert.InRange(applied.Count, count, count + 1);
            Assert.Equal(Enumerable.Range(1, applied.Count).Select(Id), applied);
            var stored = seenByUnit[unit].Select(happening => history[(int)happening.Seq - 1]);
            Assert.Equal(FleetRig.Payloads(seenByUnit[unit]), FleetRig.Payloads(stored));
            all.AddRange(history);
        }

        return all;
    }

    private static string Id(int number) => $"c{number}";

    private async Task DriveAsync(MqttProbe probe, string unit, CancellationToken stop)
    {
        var number = Math.Max(1, acknowledged[unit]);
        using var pace = new PeriodicTimer(TimeSpan.FromMilliseconds(10 * units));
        while (!stop.IsCancellationRequested && probe.Client.IsConnected
            && await pace.WaitForNextTickAsync(CancellationToken.None))
        {
            using var giveUp = new CancellationTokenSource();
            var command = $$"""{ "id": "{{Id(number)}}", {{Cycle[number % Cycle.Length]}} }""";
            var reply = probe.SendAsync(unit, command, giveUp: giveUp.Token);
            await Task.WhenAny(reply, Task.Delay(ResendAfter, stop));
            await giveUp.CancelAsync();
            if (reply.IsCompletedSuccessfully && (await reply).Ok)
            {
                acknowledged[unit] = number++;
            }
        }
    }
}
