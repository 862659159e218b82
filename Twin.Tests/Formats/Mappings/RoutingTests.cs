using System.Text;
using Twin.Host.Formats.Mappings;

namespace Twin.Tests.Formats.Mappings;

/// <summary>Which mapping reads a message, whose it is, and who may send it.</summary>
public sealed class RoutingTests
{
    private readonly MappingRig rig = new("""
        groups:
          - { name: sim, board: bd81a74-reference }
          - name: old
            board: bd81a74-reference
            source: real
            count: 2
            telemetry: { topic: "tele/{unit}/SENSOR", signals: { vcc: { from: v, unit: mV } } }
          - name: new
            board: bd81a74-reference
            source: real
            discover: 5
            telemetry:
              - { topic: "tele/{unit}/#", signals: { vcc: v }, will: { topic: "tele/{unit}/LWT" } }
              - { topic: "tele/{unit}/SENSOR", signals: { vout: rail } }
              - { topic: "esp_{unit}/+/{signal}/state", format: value, signals: { vcc: supply } }
              - { topic: shared, format: influx, unit_id: host, signals: { vcc: v } }
              - { topic: "backlight/{unit}/#", signals: { vcc: v } }
          - name: lone
            board: bd81a74-reference
            source: real
            telemetry: { topic: bench/meter, signals: { vcc: v }, will: { topic: bench/gone, offline: "0" } }
        """);

    [Theory]
    [InlineData("tele/old-1/SENSOR", """{"v":12000}""", "old-1")]
    [InlineData("tele/fresh/SENSOR", """{"v":12}""", "fresh")]
    [InlineData("tele/fresh", """{"v":12}""", "fresh")]
    [InlineData("esp_a/sensor/supply/state", "12.00", "a")]
    [InlineData("esp_a/sensor/supply/state", "\"12\"\0", "a")]
    [InlineData("bench/meter", """{"v":12}""", "lone-1")]
    public void A_unit_is_read_once_by_its_own_group(string topic, string payload, string unit)
    {
        Assert.Equal(unit, rig.ReadUnit(topic, payload).Unit);
        Assert.Equal(12, rig.ReadSample(topic, payload).Vcc);
    }

    [Fact]
    public void Each_mapping_of_a_group_that_hears_a_topic_adds_its_signals()
    {
        var samples = rig.ReadUnit("tele/fresh/SENSOR", """{"v":12,"rail":23}""").Report.Samples;

        Assert.Equal([12, 23], samples.Select(clocked => clocked.Sample.Vcc ?? clocked.Sample.Vout));
    }

    [Theory]
    [InlineData("tele/sim-1/SENSOR", "is not of a group that is mapped")]
    [InlineData("tele/old-1/STATE", "is not of a group that is mapped")]
    [InlineData("tele/Living Room/SENSOR", "'Living Room' is no unit's id")]
    [InlineData("tele//SENSOR", "'' is no unit's id")]
    public void A_message_of_no_possible_unit_is_a_problem(string topic, string cause)
    {
        var routed = rig.Read(topic, """{"v":12}""");

        Assert.Empty(routed.Units);
        Assert.Contains(cause, Assert.Single(routed.Problems));
    }

    [Theory]
    [InlineData("tele/fresh/LWT", "Online")]
    [InlineData("tele/fresh/SENSOR", "")]
    [InlineData("backlight/v1/units/old-1/state", """{"v":12}""")]
    public void A_birth_a_cleared_topic_and_the_services_own_topics_say_nothing(string topic, string payload)
    {
        var routed = rig.Read(topic, payload);

        Assert.Empty(routed.Units);
        Assert.Empty(routed.Problems);
    }

    [Theory]
    [InlineData("tele/fresh/LWT", "Offline")]
    [InlineData("bench/gone", "0")]
    public void A_will_takes_its_unit_offline_and_is_no_sample(string topic, string payload) =>
        Assert.True(rig.ReadUnit(topic, payload) is { IsOffline: true, HasSamples: false, Error: null });

    [Fact]
    public void Clearing_a_retained_value_is_no_sign_of_life() =>
        Assert.False(rig.ReadUnit("esp_a/sensor/supply/state", "").HasSamples);

    [Fact]
    public void A_message_with_no_mapped_signal_is_counted_and_is_no_sample()
    {
        var heard = rig.ReadUnit("esp_a/sensor/wifi/state", "-61");

        Assert.False(heard.HasSamples);
        Assert.Equal("esp_a/sensor/wifi/state", Assert.Single(heard.Report.Dropped).Key);
    }

    [Theory]
    [InlineData("tele/mine/SENSOR", "", true)]
    [InlineData("tele/mine/LWT", "", true)]
    [InlineData("shared", "m,host=mine v=1", true)]
    [InlineData("tele/other/SENSOR", "", false)]
    [InlineData("tele/other/LWT", "", false)]
    [InlineData("shared", "m,host=mine v=1\nm,host=other v=1", false)]
    [InlineData("shared", "m v=1", false)]
    [InlineData("bench/gone", "0", false)]
    [InlineData("cmnd/mine/POWER", "", false)]
    public void A_device_may_publish_only_what_is_its_own(string topic, string payload, bool isAllowed)
    {
        var device = new DeviceRights("mine", unit => unit == "mine");

        Assert.Equal(isAllowed, new MappedTopicRights(rig.Router).MayPublish(topic, Encoding.UTF8.GetBytes(payload), device));
    }
}
