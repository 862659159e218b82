using System.Reflection;
using System.Text.Json.Serialization;
using Twin.Host.Mqtt;
using Twin.Tests.Mqtt;
using Twin.Tests.Support;

namespace Twin.Tests.Contracts;

/// <summary>Checks live MQTT traffic against the published JSON Schemas.</summary>
public class PayloadTests
{
    /// <summary>The first entry that matches a topic counts, so the fleet's topics come before a unit's.</summary>
    private static readonly (string TopicPart, string Schema)[] SchemasByTopic =
    [
        ("/alarms/", "alarm"),
        ("/events/", "event"),
        ("/state", "state"),
        ("fleet/commands", "fleet-command"),
        ("fleet/replies", "fleet-reply"),
        ("/summary", "summary"),
        ("/commands", "command"),
        ("/replies", "reply"),
        ("/telemetry", "telemetry"),
    ];

    [Fact]
    public async Task All_that_passes_through_a_busy_service_validates_with_every_type_of_event_among_it()
    {
        await using var twin = await TestService.StartAsync("""
            groups:
              - { name: cluster, board: bd81a74-reference, labels: { site: plant-1 } }
              - { name: sign, board: bd9421-reference, variation: datasheet }
              - { name: field, board: bd81a74-reference, source: real, offline_after: 1s }
            """);
        var probe = await twin.ConnectProbeAsync();

        await ExerciseSimulatedUnitsAsync(probe);
        await ExerciseRealUnitAsync(probe);
        await probe.WaitForMessageAsync(message => message.Topic == Topics.FleetSummary);
        await probe.WaitForMessageAsync(message => message.Topic.Contains("/alarms/", StringComparison.Ordinal));

        var payloadsBySchema = probe.Messages
            .Where(message => !IsNodeStatus(message.Topic) && !IsClearingOfAlarm(message))
            .ToLookup(message => FindSchema(message.Topic), MqttProbe.ReadText);
        Assert.Equal(SchemasByTopic.Length, payloadsBySchema.Count);
        foreach (var payloads in payloadsBySchema)
        {
            Assert.All(payloads, json => PublishedSchemas.AssertValid(payloads.Key, json));
        }

        var allEventTypes = typeof(UnitEvent).GetCustomAttributes<JsonDerivedTypeAttribute>().Select(kind => kind.DerivedType);
        var seenEventTypes = probe.Events.Select(unitEvent => unitEvent.GetType());
        Assert.Empty(allEventTypes.Except(seenEventTypes));
    }

    private static bool IsNodeStatus(string topic) => topic.Split('/')[2] == "nodes";

    /// <summary>An empty message takes a cleared alarm off the broker.</summary>
    private static bool IsClearingOfAlarm(BusMessage message) =>
        message.Topic.Split('/')[2] == "alarms" && MqttProbe.ReadText(message) == "";

    private static string FindSchema(string topic) =>
        SchemasByTopic.First(entry => topic.Contains(entry.TopicPart, StringComparison.Ordinal)).Schema;

    /// <summary>Causes latches, a warning, a refusal, a release and a fleet command's reply.</summary>
    private static async Task ExerciseSimulatedUnitsAsync(MqttProbe probe)
    {
        await probe.SendCommandAsync("cluster-1", """{ "inject": { "fault": "led-open", "channel": 2 }, "for": "50ms" }""");
        await probe.SendCommandAsync(
            "cluster-1", """{ "set": { "vcc": "38V", "pwm": { "duty": "50%" } }, "ramp": "1ms", "clear": "all" }""");
        await probe.SendCommandAsync("nobody", """{ "play": { "profile": "crank-1" } }""");
        await probe.SendCommandAsync("cluster-1", """{ "set": { "en": false } }""");
        await FleetTopicTests.SendFleetCommandAsync(
            probe, """{ "select": { "chip": "BD9421" }, "inject": { "fault": "led-short", "channel": 1, "leds": 4 } }""");
        await probe.WaitForEventAsync<FailChanged>(fail => fail.Pin is null);
    }

    /// <summary>The unit is healthy, asserts FAIL2, is healthy again, and then stops reporting.</summary>
    private static async Task ExerciseRealUnitAsync(MqttProbe probe)
    {
        var time = DateTime.UtcNow.AddHours(-1);
        await ReportUntilAsync<CameOnline>(fail2: false);
        await ReportUntilAsync<Diagnosed>(fail2: true);
        await ReportUntilAsync<Converged>(fail2: false);
        await probe.WaitForEventAsync<WentOffline>();

        Task ReportUntilAsync<T>(bool fail2) => Eventually.HoldsAsync(async () =>
        {
            time = time.AddSeconds(0.5);
            var sample = new TelemetrySample { Time = time, Vcc = 12, Fail1 = false, Fail2 = fail2, Channels = [new(1, 0.05)] };
            await probe.PublishAsync(Topics.Telemetry("field-1"), TwinJson.ToText(sample));
            return probe.Events.OfType<T>().Any();
        });
    }
}
