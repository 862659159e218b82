using Microsoft.Data.Sqlite;
using MQTTnet;
using MQTTnet.Protocol;
using Twin.Host.Mqtt;
using Twin.Host.Storage;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>What reaches Mosquitto while the service is away is acted on afterwards, once and in order.</summary>
public sealed class InboxTests : IDisposable
{
    private const string Fleet = """
        groups:
          - { name: sim, board: bd81a74-reference }
          - { name: real, board: bd81a74-reference, source: real, offline_after: 1h }
          - name: rig
            board: bd81a74-reference
            source: real
            discover: 2
            offline_after: 1h
            telemetry:
              - { topic: "tele/{unit}/SENSOR", signals: { fail1: fail }, will: { topic: "tele/{unit}/LWT" } }
              - { topic: "tele/{unit}/#", signals: { vout: rail } }
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Commands_and_samples_wait_for_a_service_that_is_stopped(bool hasOnlyMqtt311)
    {
        await using var broker = await Mosquitto.StartAsync();
        using var proxy = new BrokerProxy(broker.Url) { RefusesMqtt5 = hasOnlyMqtt311 };
        await using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.Root + "#");
        await (await StartAsync(proxy)).DisposeAsync();

        // More than Mosquitto's 20 in flight, and every tenth goes to the whole fleet.
        var ambients = Enumerable.Range(1, 45).Select(ambient => (double?)ambient).ToList();
        foreach (var ambient in ambients)
        {
            await probe.PublishAsync(ambient % 10 == 0 ? Topics.FleetCommands : Topics.Commands("sim-1"), SetAmbient(ambient));
        }

        await probe.PublishAsync(Topics.Commands("sim-1"), """{ "id": "old", "clear": "all", "expires": "2020-01-01T00:00Z" }""");
        await PublishSamplesAsync(probe);
        await using var twin = await StartAsync(proxy);
        await WaitUntilAllIsDoneAsync(probe);

        var applied = ListEvents<CommandApplied>(probe, "sim-1").SkipLast(1).ToList();
        Assert.Equal(ambients, applied.Select(command => command.Set?.Ambient));
        Assert.All(applied.Where(command => command.Set?.Ambient % 10 != 0), command => Assert.Null(command.Id));
        var refusal = Assert.Single(ListReplies(probe), reply => !reply.Ok);
        Assert.Equal("old", refusal.Id);
        Assert.Contains("expired", refusal.Error);
        AssertSamplesWereTakenOnce(probe);
        Assert.Equal(hasOnlyMqtt311, twin.Log.Contains("3.1.1", StringComparison.Ordinal));
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task What_the_broker_and_the_store_both_hand_over_again_is_applied_once(bool hasOnlyMqtt311)
    {
        await using var broker = await Mosquitto.StartAsync(settings: "allow_anonymous true\nmax_inflight_messages 0");
        using var proxy = new BrokerProxy(broker.Url) { RefusesMqtt5 = hasOnlyMqtt311, LosesAcknowledgements = true };
        await using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.Root + "#");
        await using (await StartAsync(proxy))
        {
            await probe.PublishAsync(Topics.Commands("sim-1"), SetAmbient(40));
            await probe.PublishAsync(Topics.Commands("sim-1"), SetAmbient(40));
            await probe.PublishAsync(Topics.FleetCommands, SetAmbient(41));
            await PublishSamplesAsync(probe);
            await probe.WaitForMessageAsync(message => message.Topic == Topics.FleetReplies);
            await probe.WaitForEventAsync<WentOffline>();
        }

        // As after a crash just before the progress was stored.
        Assert.NotEqual(0, ExecuteInStore("UPDATE twin_inbox SET done = 0"));
        proxy.LosesAcknowledgements = false;
        await probe.PublishAsync(Topics.Commands("sim-1"), SetAmbient(40));
        await using var twin = await StartAsync(proxy);
        await WaitUntilAllIsDoneAsync(probe);

        Assert.Equal([40, 40, 41, 40, null], ListEvents<CommandApplied>(probe, "sim-1").Select(command => command.Set?.Ambient));
        AssertSamplesWereTakenOnce(probe);
        await Eventually.HoldsAsync(() => ExecuteInStore("UPDATE twin_inbox SET done = done") == 0, "the inbox is emptied");
    }

    [SkippableFact]
    public async Task A_command_whose_message_expires_while_it_waits_in_the_store_is_refused()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var proxy = new BrokerProxy(broker.Url) { LosesAcknowledgements = true };
        await using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.Root + "#");
        await using (await StartAsync(proxy))
        {
            await probe.Client.PublishAsync(new MqttApplicationMessageBuilder()
                .WithTopic(Topics.Commands("sim-1"))
                .WithPayload(SetAmbient(40))
                .WithQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce)
                .WithMessageExpiryInterval(3600)
                .Build());
            await probe.WaitForEventAsync<CommandApplied>();
        }

        // As if it had come two hours ago, and had never reached its unit.
        ExecuteInStore("UPDATE twin_inbox SET done = 0, arrived_at = arrived_at - 7200000000");
        ExecuteInStore("DELETE FROM twin_commands");
        await using var twin = await StartAsync(proxy);

        await Eventually.HoldsAsync(() => ListReplies(probe).Any(reply => reply.Error?.Contains("expired") == true));
    }

    [SkippableFact]
    public async Task The_reply_of_a_stepped_unit_shows_no_id_that_its_command_did_not_have()
    {
        await using var broker = await Mosquitto.StartAsync();
        const string Stepped = "groups: [{ name: sim, board: bd81a74-reference, clock: stepped }]";
        await using var twin = await TestService.StartAsync(Stepped, settings => settings.WithBroker(broker.Address));
        var probe = await twin.ConnectProbeAsync(Topics.Replies("sim-1"));

        await probe.PublishAsync(Topics.Commands("sim-1"), """{ "set": { "vcc": 11 }, "advance": "1ms" }""");

        var reply = MqttProbe.ReadPayload<CommandReply>(await probe.WaitForMessageAsync(_ => true));
        Assert.Null(reply.Id);
        Assert.Null(Assert.Single((reply.Events ?? []).OfType<CommandApplied>()).Id);
    }

    [SkippableFact]
    public async Task Two_fleets_have_a_session_each_and_a_copy_of_a_store_is_reported()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var proxy = new BrokerProxy(broker.Url);
        await using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.Root + "#");
        await using var twin = await StartAsync(proxy);
        await using var other = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));

        await probe.PublishAsync(Topics.Commands("sim-1"), SetAmbient(40));
        await Eventually.HoldsAsync(() => ListReplies(probe).Select(reply => reply.Ok).Order().SequenceEqual([false, true]));

        var options = MqttProbe.CreateOptions(broker.Address);
        options.ClientId = $"twin-inbox-{(await twin.GetService<SqlInbox>().ReadLeaseAsync()).Fleet}";
        await using var copy = await MqttProbe.ConnectAsync(options);
        await Eventually.HoldsAsync(() => twin.Log.Contains($"another process using the client id {options.ClientId}"));
    }

    private static string SetAmbient(double? ambient) => $$"""{ "set": { "ambient": {{ambient}} } }""";

    /// <summary>A FAIL pin goes on, off and on: in samples with old times, and in a device's that have none.</summary>
    private static async Task PublishSamplesAsync(MqttProbe probe)
    {
        foreach (var (index, level) in "true false true".Split(' ').Index())
        {
            var time = DateTime.UtcNow.AddMinutes(index - 10);
            await probe.PublishAsync(Topics.Telemetry("real-1"), $$"""{ "time": "{{time:O}}", "vcc": 12, "fail1": {{level}} }""");
            await probe.PublishAsync("tele/rig-9/SENSOR", $$"""{ "fail": {{level}} }""");
        }

        await probe.PublishAsync("tele/rig-9/LWT", "Offline");
    }

    /// <summary>Sends each unit one more request, and waits for the event that it causes.</summary>
    private static async Task WaitUntilAllIsDoneAsync(MqttProbe probe)
    {
        await probe.SendCommandAsync("sim-1", """{ "id": "last", "clear": "all" }""");
        await probe.PublishAsync(Topics.Telemetry("real-1"), $$"""{ "time": "{{DateTime.UtcNow:O}}", "fail2": true }""");
        await probe.PublishAsync("tele/rig-9/STATE", """{ "rail": 23.4 }""");
        await probe.WaitForEventAsync<CommandApplied>(applied => applied.Id == "last");
        await probe.WaitForEventAsync<FailChanged>(fail => fail is { Unit: "real-1", Pin: FailPin.Fail2 });
        await Eventually.HoldsAsync(() => ListEvents<CameOnline>(probe, "rig-9").Count() >= 2);
    }

    private static void AssertSamplesWereTakenOnce(MqttProbe probe)
    {
        foreach (var unit in "real-1 rig-9".Split(' '))
        {
            var fails = ListEvents<FailChanged>(probe, unit).Where(fail => fail.Pin == FailPin.Fail1);
            Assert.Equal([true, false, true], fails.Select(fail => fail.Asserted));
        }

        Assert.Single(ListEvents<WentOffline>(probe, "rig-9"));
        var states = probe.Messages.Where(message => message.Topic == Topics.State("real-1"));
        Assert.All(states, state => Assert.Null(MqttProbe.ReadPayload<UnitState>(state).Dropped));
    }

    /// <summary>Events are published at least once, so a repeat under the same <c>seq</c> is left out.</summary>
    private static IEnumerable<T> ListEvents<T>(MqttProbe probe, string unit) =>
        probe.Events.Where(unitEvent => unitEvent.Unit == unit).DistinctBy(unitEvent => unitEvent.Seq).OfType<T>();

    private static IEnumerable<CommandReply> ListReplies(MqttProbe probe) => probe.Messages
        .Where(message => UnitTopic.Parse(message.Topic) is { Leaf: UnitTopic.Replies })
        .Select(MqttProbe.ReadPayload<CommandReply>);

    private Task<TestService> StartAsync(BrokerProxy proxy) => TestService.StartAsync(
        Fleet, settings => settings.WithBroker(proxy.Address) with { Storage = new StorageOptions { DataFolder = folder.Root } });

    /// <returns>How many rows it changed.</returns>
    private int ExecuteInStore(string sql)
    {
        using var connection = new SqliteConnection($"Data Source={folder.PathTo("journal.db")};Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        return command.ExecuteNonQuery();
    }
}
