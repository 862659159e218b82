using MQTTnet.Formatter;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>What the topics promise, on either broker.</summary>
public abstract class TopicTests
{
    private const string TraceId = "4bf92f3577b34da6a3ce929d0e0e4736";
    private const string Traceparent = $"00-{TraceId}-00f067aa0ba902b7-01";
    private const string ShortedLeds = """{ "inject": { "fault": "led-short", "channel": 3 } }""";
    private const string OpenString = """{ "inject": { "fault": "led-open", "channel": 2 } }""";

    [SkippableFact]
    public async Task Two_shorted_LEDs_assert_FAIL2_32770_clocks_after_they_are_detected()
    {
        await using var twin = await StartAsync();
        var probe = await twin.ConnectProbeAsync();
        await probe.WaitForStateAsync("cluster-2", state => state.Mode == Mode.Running);

        Assert.True((await probe.SendCommandAsync("cluster-2", ShortedLeds, Traceparent)).Ok);

        var message = await probe.WaitForMessageAsync(message => message.Topic == Topics.Events("cluster-2", "fail"));
        var fail = Assert.IsType<FailChanged>(MqttProbe.ReadPayload<UnitEvent>(message));
        Assert.Equal((FailPin.Fail2, true, 3), (fail.Pin, fail.Asserted, fail.Channel));

        const double OscillatorHertz = 300e3;
        var detected = await probe.WaitForEventAsync<Detected>(candidate => candidate.Protection == Protection.LedShort);
        Assert.Equal(32770 / OscillatorHertz, fail.T - detected.T, tolerance: 1 / OscillatorHertz);

        Assert.Contains(TraceId, message.Traceparent);
        Assert.Equal(message.Traceparent, fail.Traceparent);
        var failedState = await probe.WaitForStateAsync("cluster-2", state => state.Fail2 == true);
        Assert.Equal(Health.Degraded, failedState.Health);
    }

    [SkippableFact]
    public async Task A_3_1_1_client_passes_its_trace_in_the_payload()
    {
        await using var twin = await StartAsync();
        var options = MqttProbe.CreateOptions(twin.Broker, MqttProtocolVersion.V311);
        await using var probe = await MqttProbe.ConnectAsync(options, Topics.Root + "#");

        var reply = await probe.SendCommandAsync("cluster-1", $$"""{ "set": { "vcc": 11 }, "traceparent": "{{Traceparent}}" }""");

        Assert.True(reply.Ok);
        var applied = await probe.WaitForEventAsync<CommandApplied>();
        Assert.Contains(TraceId, applied.Traceparent);
    }

    [SkippableFact]
    public async Task A_late_subscriber_gets_each_state_until_its_unit_is_removed()
    {
        await using var twin = await StartAsync();
        var early = await twin.ConnectProbeAsync(Topics.State(Topics.Any));
        await Task.WhenAll(
            early.WaitForStateAsync("cluster-1"), early.WaitForStateAsync("cluster-2"), early.WaitForStateAsync("cluster-3"));

        (await twin.Http.DeleteAsync("/api/v1/units/cluster-2")).EnsureSuccessStatusCode();
        await early.WaitForMessageAsync(message => message.Topic == Topics.State("cluster-2") && message.Payload.IsEmpty);

        var late = await twin.ConnectProbeAsync(Topics.State(Topics.Any), Topics.NodeStatus("twin"));
        await late.WaitForMessageAsync(message => MqttProbe.ReadText(message) == "online");
        var unitsAndNodes = late.Messages.Select(message => message.Topic.Split('/')[^2]);
        Assert.Equal(["cluster-1", "cluster-3", "twin"], unitsAndNodes.Distinct().Order());
    }

    [SkippableFact]
    public async Task A_bad_command_is_told_why_and_changes_nothing()
    {
        (string Unit, string Payload, string? Id, string ErrorPart)[] cases =
        [
            ("nobody", """{ "id": "a", "clear": "all" }""", "a", "nobody"),
            ("no such id!", """{ "id": "b", "clear": "all" }""", "b", "unit"),
            ("cluster-1", """{ "id": "c", "inject": { """, "c", "JSON"),
            ("cluster-1", "", null, ""),
            ("cluster-1", """{ "id": "d", "inject": { "fault": "led-opne", "channel": 1 } }""", "d", "led-open"),
            ("cluster-1", """{ "id": "e", "inject": { "fault": "led-open", "channel": 5 } }""", "e", "channel"),
            ("cluster-1", """{ "id": "f", "play": { "file": "capture.csv", "vcc": 1 } }""", "f", "play"),
            ("cluster-1", $$"""{ "id": "g", "set": {{new string('[', 1000)}} }""", "g", "32"),
            ("cluster-1", $$"""{ "id": "h", "clear": "all" {{new string(' ', 70_000)}} }""", "h", "64 KiB"),
        ];
        await using var twin = await StartAsync();
        var probe = await twin.ConnectProbeAsync(Topics.Replies(Topics.Any));
        var events = await twin.ConnectProbeAsync();
        foreach (var (index, (unit, payload, id, errorPart)) in cases.Index())
        {
            await probe.PublishAsync(Topics.Commands(unit), payload);
            var replyMessage = await probe.WaitForMessageAsync(message => message.Topic == Topics.Replies(unit), index);
            var reply = MqttProbe.ReadPayload<CommandReply>(replyMessage);
            Assert.Equal((id, false), (reply.Id, reply.Ok));
            Assert.Contains(errorPart, reply.Error);
        }

        // The first command that is applied is the one after them all.
        await probe.SendCommandAsync("cluster-1", """{ "id": "good", "clear": "all" }""");
        Assert.Equal("good", (await events.WaitForEventAsync<CommandApplied>()).Id);
    }

    [SkippableFact]
    public async Task A_retained_command_is_ignored_and_a_repeated_one_applied_once()
    {
        await using var twin = await StartAsync();
        var probe = await twin.ConnectProbeAsync();

        await probe.PublishAsync(Topics.Commands("cluster-1"), OpenString, retain: true);
        foreach (var id in new[] { "once", "once", "last" })
        {
            Assert.True((await probe.SendCommandAsync("cluster-1", $$"""{ "id": "{{id}}", "set": { "ambient": 30 } }""")).Ok);
        }

        await probe.WaitForEventAsync<CommandApplied>(applied => applied.Id == "last");
        Assert.Equal(["once", "last"], probe.Events.OfType<CommandApplied>().Select(applied => applied.Id));
    }

    [SkippableFact]
    public async Task A_burst_of_commands_is_applied_and_answered_in_order()
    {
        await using var twin = await StartAsync();
        var replies = await twin.ConnectProbeAsync(Topics.Replies("cluster-1"));
        var events = await twin.ConnectProbeAsync(Topics.Events("cluster-1", "command"));
        var ids = Enumerable.Range(0, 300).Select(n => $"c{n}").ToList();

        foreach (var (n, id) in ids.Index())
        {
            var ambient = IsValid(n) ? $"{n / 10}" : "true";
            var command = $$"""{ "id": "{{id}}", "set": { "ambient": {{ambient}} } }""";
            await replies.PublishAsync(Topics.Commands("cluster-1"), command);
        }

        var received = (await replies.WaitForFirstMessagesAsync(300)).Select(MqttProbe.ReadPayload<CommandReply>).ToList();
        Assert.Equal(ids, received.Select(reply => reply.Id));
        Assert.Equal(ids.Select((_, n) => IsValid(n)), received.Select(reply => reply.Ok));
        await events.WaitForFirstMessagesAsync(270);
        Assert.Equal(ids.Where((_, n) => IsValid(n)), events.Events.Cast<CommandApplied>().Select(applied => applied.Id));

        // Each tenth command is refused at once, and its reply must still wait its turn.
        static bool IsValid(int n) => n % 10 != 9;
    }

    [SkippableFact]
    public async Task Telemetry_brings_a_real_unit_online_and_a_bad_sample_is_told_why()
    {
        await using var twin = await StartAsync("groups: [{ name: bench, board: bd81a74-reference, count: 1, source: real }]");
        var probe = await twin.ConnectProbeAsync();

        await probe.PublishAsync(
            Topics.Telemetry("bench-1"), $$"""{ "time": "{{DateTime.UtcNow:O}}", "vcc": 12, "fail2": false }""");
        await probe.PublishAsync(Topics.Telemetry("bench-1"), $$"""{ "time": "{{DateTime.UtcNow:O}}", "vuot": 23 }""");

        Assert.Equal("bench-1", (await probe.WaitForEventAsync<CameOnline>()).Unit);
        var reply = await probe.WaitForMessageAsync(message => message.Topic == Topics.Replies("bench-1"));
        Assert.Contains("vout", MqttProbe.ReadPayload<CommandReply>(reply).Error);
    }

    [SkippableFact]
    public async Task A_clean_stop_says_offline()
    {
        await using var twin = await StartAsync();
        var probe = await twin.ConnectProbeAsync(Topics.NodeStatus(Topics.Any));

        await twin.StopAsync();

        Assert.Equal(["online", "offline"], (await probe.WaitForFirstMessagesAsync(2)).Select(MqttProbe.ReadText));
        Assert.Equal("", twin.Log);
    }

    /// <summary>Starts the service on the broker that is under test.</summary>
    private protected abstract Task<TestService> StartAsync(string fleet = TestService.SmallFleet);
}
