using System.Net;
using System.Text;
using MQTTnet;
using Twin.Host.Access;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt.Devices;

/// <summary>Devices that send their own messages, through the whole service.</summary>
public sealed class DeviceTests : IDisposable
{
    private const string Fleet = """
        groups:
          - name: rig
            board: bd81a74-reference
            source: real
            discover: 2
            offline_after: 1h
            labels: { site: hall }
            telemetry:
              - { topic: "tele/{unit}/SENSOR", signals: { vcc: v, ambient: air }, will: { topic: "tele/{unit}/LWT" } }
              - { topic: "tele/{unit}/#", signals: { vout: rail } }
              - { topic: shared, format: influx, unit_id: host, signals: { vcc: v } }
          - name: gpio
            board: bd81a74-reference
            source: real
            telemetry: { signals: { vcc: { from: vcc, unit: mV }, fail1: { from: fail1, asserted: 0 } } }
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_device_is_discovered_read_once_and_goes_offline_by_its_will(bool isOnMosquitto)
    {
        await using var broker = isOnMosquitto ? await Mosquitto.StartAsync() : null;
        await using var twin = await TestService.StartAsync(Fleet, settings => settings.WithBroker(broker?.Address));
        var probe = await twin.ConnectProbeAsync();
        var options = MqttProbe.CreateOptions(twin.Broker);
        options.WillTopic = "tele/rig-1/LWT";
        options.WillPayload = Encoding.UTF8.GetBytes("Offline");
        options.WillRetain = true;
        var device = await MqttProbe.ConnectAsync(options);

        // Two mappings and so two subscriptions hear this topic. Were it read twice, two readings would be dropped.
        await device.PublishAsync("tele/rig-1/LWT", "Online", retain: true);
        await device.PublishAsync("tele/rig-1/SENSOR", """{"v":13.8,"air":NaN}""", retain: true);
        await device.PublishAsync("tele/rig-1/STATE", """{"rail":23.4}""");
        await probe.WaitForStateAsync("rig-1", state => state.Vout == 23.4);

        // This breaks the connection, with no DISCONNECT.
        device.Client.Dispose();

        var last = await probe.WaitForStateAsync("rig-1", state => state is { Vout: 23.4, Health: Health.Offline });
        Assert.Equal((13.8, "hall", "rig"), (last.Vcc, last.Labels?["site"], last.Labels?["discovered"]));
        Assert.Equal([("ambient", 1)], (last.Dropped ?? []).Select(dropped => (dropped.Key, (int)dropped.Count)));
    }

    [SkippableFact]
    public async Task What_an_outside_broker_retained_earlier_is_not_believed()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.State(Topics.Any));
        await probe.PublishAsync("tele/stale/SENSOR", """{"v":9}""", retain: true);
        await using var twin = await TestService.StartAsync(Fleet, settings => settings.WithBroker(broker.Address));

        await probe.PublishAsync("tele/fresh/SENSOR", """{"v":12}""");

        await probe.WaitForStateAsync("fresh", state => state.Vcc == 12);
        Assert.DoesNotContain("stale", twin.Log);
    }

    [Fact]
    public async Task Discovery_stops_at_its_limit_across_a_restart_until_a_unit_is_removed()
    {
        await using (var first = await StartOnKeptDataAsync(Fleet))
        {
            var early = await first.ConnectProbeAsync();
            await early.PublishAsync("tele/plug/STATE", """{"Wifi":-61}""");
            await early.PublishAsync("shared", "m,host=a v=12\nm,host=b v=12");
            await early.WaitForStateAsync("a", state => state.Vcc == 12);
            await early.WaitForStateAsync("b", state => state.Vcc == 12);
        }

        await using var twin = await StartOnKeptDataAsync(Fleet.Replace("site: hall", "site: yard"));
        var probe = await twin.ConnectProbeAsync();
        await probe.PublishAsync("shared", "m,host=c v=12\nm,host=a v=13");

        var refusal = await probe.WaitForMessageAsync(message => message.Topic == Topics.Replies("c"));
        Assert.Contains("has discovered its limit of 2", MqttProbe.ReadText(refusal));
        await probe.WaitForStateAsync("a", state => state.Vcc == 13 && state.Labels?["site"] == "yard");

        Assert.Equal(HttpStatusCode.NoContent, (await twin.Http.DeleteAsync("/api/v1/units/b")).StatusCode);
        await probe.PublishAsync("shared", "m,host=c v=14");
        await probe.WaitForStateAsync("c", state => state.Vcc == 14);
    }

    [Fact]
    public async Task The_services_own_topic_is_mapped_only_for_a_group_that_maps_it()
    {
        await using var twin = await TestService.StartAsync(Fleet);
        var probe = await twin.ConnectProbeAsync();
        await probe.PublishAsync("tele/rig-1/SENSOR", """{"v":12}""");
        await probe.WaitForStateAsync("rig-1", state => state.Vcc == 12);

        await probe.PublishAsync(Topics.Telemetry("rig-1"), """{"vcc":13.8,"fail1":1}""");
        await probe.PublishAsync(Topics.Telemetry("gpio-1"), """{"vcc":13800,"fail1":1}""");

        Assert.True((await probe.WaitForStateAsync("rig-1", state => state.Vcc == 13.8)).Fail1);
        Assert.False((await probe.WaitForStateAsync("gpio-1", state => state.Vcc == 13.8)).Fail1);
    }

    [Fact]
    public async Task A_group_with_no_mapping_discovers_units_on_the_services_own_topic()
    {
        const string Plain = "groups: [{ name: rig, board: bd81a74-reference, source: real, discover: 1 }]";
        await using var twin = await TestService.StartAsync(Plain);
        var probe = await twin.ConnectProbeAsync();

        await probe.PublishAsync(Topics.Telemetry("sign-7"), """{"vcc":13.8}""");

        await probe.WaitForStateAsync("sign-7", state => state.Vcc == 13.8);
    }

    [Fact]
    public async Task The_device_role_reaches_the_mapped_topics_of_its_own_units_and_no_others()
    {
        var account = new Account(new User("rig-1", Role.Device, Units: []), PasswordHash.Create("secret", rounds: 10));
        await using var twin = await TestService.StartAsync(Fleet, settings => settings.WithUsers(new UserDirectory([account])));
        await using var device = await MqttProbe.ConnectAsync(twin.Broker with { User = "rig-1", Password = "secret" });
        async Task<bool> MayPublishAsync(string topic, string payload) => (await device.PublishAsync(topic, payload)).IsSuccess;

        Assert.True(await MayPublishAsync("tele/rig-1/SENSOR", """{"v":12}"""));
        Assert.True(await MayPublishAsync("tele/rig-1/LWT", "Online"));
        Assert.True(await MayPublishAsync("shared", "m,host=rig-1 v=12"));
        Assert.False(await MayPublishAsync("tele/rig-2/SENSOR", """{"v":12}"""));
        Assert.False(await MayPublishAsync("tele/rig-2/LWT", "Offline"));
        Assert.False(await MayPublishAsync("shared", "m,host=rig-1 v=12\nm,host=rig-2 v=12"));
        Assert.Equal(MqttClientSubscribeResultCode.NotAuthorized, await device.SubscribeAsync("tele/#"));
        await Eventually.HoldsAsync(() => twin.Log.Contains("Discovered rig-1", StringComparison.Ordinal));
    }

    private Task<TestService> StartOnKeptDataAsync(string fleet) =>
        TestService.StartAsync(fleet, settings => settings with { Storage = settings.Storage with { DataFolder = folder.Root } });
}
