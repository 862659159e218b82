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

    /// <summary>The time between one command and the next, over all the units.</summary>
    private static readonly TimeSpan CommandInterval = TimeSpan.FromMilliseconds(10);

    /// <summary>Together these commands start, fault, latch and reset a unit, so that every kind of event occurs.</summary>
    private static readonly string[] CommandCycle =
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

    /// <summary>For each unit, the number of its last acknowledged command. They count from 1.</summary>
    private readonly ConcurrentDictionary<string, int> acknowledgedByUnit =
        new(Enumerable.Range(1, units).ToDictionary(number => $"unit-{number}", _ => 0));

    /// <summary>The text of a fleet file with the units that this drives.</summary>
    public string FleetYaml => $"groups: [{{ name: unit, board: bd81a74-reference, count: {units}, variation: datasheet }}]";

    /// <summary>What the probe must subscribe to.</summary>
    public static string[] Filters => [Topics.Replies(Topics.Any), Topics.Events(Topics.Any, Topics.Any)];

    public int AcknowledgedCount => acknowledgedByUnit.Values.Sum();

    /// <summary>Whether it is one of the stream's, and so neither one with no id nor a fleet command.</summary>
    public static bool IsOwn(CommandApplied command) => command.Id is ['c', ..];

    /// <summary>
    /// Sends commands until it is stopped or the broker disconnects. It begins by repeating each unit's last acknowledged
    /// command.
    /// </summary>
    public Task RunAsync(MqttProbe probe, CancellationToken stop)
    {
        var drivers = acknowledgedByUnit.Keys
            .Select(unit => Task.Run(() => DriveUnitAsync(probe, unit, stop), CancellationToken.None));
        return Task.WhenAll(drivers);
    }

    /// <summary>Completes once every unit has acknowledged a command that was first sent after now.</summary>
    public Task WaitUntilEveryUnitAnswersAsync()
    {
        // Wait for two acknowledgements, because the first command may have been in flight already.
        var before = acknowledgedByUnit.ToArray();
        return Eventually.HoldsAsync(
            () => before.All(unit => acknowledgedByUnit[unit.Key] >= unit.Value + 2), "every unit takes commands");
    }

    /// <summary>Checks the stored history against what was acknowledged and what subscribers saw, and returns it.</summary>
    public async Task<List<UnitEvent>> AuditAsync(Uri service, IEnumerable<UnitEvent> seen)
    {
        var seenByUnit = seen.ToLookup(unitEvent => unitEvent.Unit);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = service };
        List<UnitEvent> allStored = [];
        foreach (var (unit, acknowledgedCount) in acknowledgedByUnit)
        {
            var page = await http.GetFromJsonAsync<EventPage>($"api/v1/units/{unit}/events", TwinJson.Options);
            List<UnitEvent> history = [.. page?.Events ?? []];
            AssertGaplessAndInOrder(history);
            AssertEachCommandAppliedOnce(history, acknowledgedCount);
            AssertSeenAsStored(history, seenByUnit[unit]);
            allStored.AddRange(history);
        }

        return allStored;
    }

    private static void AssertGaplessAndInOrder(List<UnitEvent> history)
    {
        Assert.Equal(Enumerable.Range(1, history.Count), history.Select(unitEvent => (int)unitEvent.Seq));
        var times = history.Select(unitEvent => unitEvent.T).ToList();
        Assert.Equal(times.Order(), times);
    }

    private static void AssertEachCommandAppliedOnce(List<UnitEvent> history, int acknowledgedCount)
    {
        var appliedIds = history.OfType<CommandApplied>().Where(IsOwn).Select(command => command.Id).ToList();

        // The command that was in flight when the stream stopped may or may not be stored.
        Assert.InRange(appliedIds.Count, acknowledgedCount, acknowledgedCount + 1);
        Assert.Equal(Enumerable.Range(1, appliedIds.Count).Select(FormatCommandId), appliedIds);
    }

    private static void AssertSeenAsStored(List<UnitEvent> history, IEnumerable<UnitEvent> seen)
    {
        var stored = seen.Select(unitEvent => history[(int)unitEvent.Seq - 1]);
        Assert.Equal(FleetRig.ToPayloads(seen), FleetRig.ToPayloads(stored));
    }

    private static string FormatCommandId(int number) => $"c{number}";

    /// <summary>Sends a unit one of its numbered commands, and says whether that was acknowledged in time.</summary>
    private static async Task<bool> SendOnceAsync(MqttProbe probe, string unit, int number, CancellationToken stop)
    {
        using var giveUp = new CancellationTokenSource();
        var command = $$"""{ "id": "{{FormatCommandId(number)}}", {{CommandCycle[number % CommandCycle.Length]}} }""";
        var reply = probe.SendCommandAsync(unit, command, giveUp: giveUp.Token);
        await Task.WhenAny(reply, Task.Delay(ResendAfter, stop));
        await giveUp.CancelAsync();
        return reply.IsCompletedSuccessfully && (await reply).Ok;
    }

    private async Task DriveUnitAsync(MqttProbe probe, string unit, CancellationToken stop)
    {
        var number = Math.Max(1, acknowledgedByUnit[unit]);
        using var pace = new PeriodicTimer(CommandInterval * units);
        while (!stop.IsCancellationRequested && probe.Client.IsConnected)
        {
            await pace.WaitForNextTickAsync(CancellationToken.None);
            var wasAcknowledged = await SendOnceAsync(probe, unit, number, stop);
            if (wasAcknowledged)
            {
                acknowledgedByUnit[unit] = number;
                number++;
            }
        }
    }
}
