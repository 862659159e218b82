using Twin.Actors.Mirrors.Intake;
using Twin.Host.Formats.Mappings;

namespace Twin.Tests.Formats.Mappings;

/// <summary>JSON messages, read by JMESPath expressions.</summary>
public sealed class JsonMappingTests
{
    private const string Topic = "t/rig-1";

    private static readonly DateTime QuarterPastEight = new(2026, 3, 9, 8, 15, 0, DateTimeKind.Utc);

    [Fact]
    public void A_Tasmota_message_is_read_with_its_local_time_and_its_pin()
    {
        var rig = MappingRig.ForTelemetry("""
            topic: tele/{unit}/SENSOR
            time: { from: Time, zone: Europe/Berlin }
            signals:
              vcc: INA219.Voltage
              supply_current: INA219.Current
              fail2: { from: Switch1, asserted: "OFF" }
            """);

        var sample = rig.ReadSample(
            "tele/rig-1/SENSOR", """{"Time":"2026-03-09T09:15:00","INA219":{"Voltage":13.8,"Current":0.41},"Switch1":"ON"}""");

        Assert.Equal(new TelemetrySample { Time = QuarterPastEight, Vcc = 13.8, SupplyCurrent = 0.41, Fail2 = false }, sample);
    }

    [Theory]
    [InlineData("ambient: { from: x, scale: 0.1, offset: -40 }", "715", 31.5)]
    [InlineData("ambient: { from: x, unit: F }", "212", 100)]
    [InlineData("ambient: { from: x, unit: K, scale: 0.1 }", "3001.5", 27)]
    [InlineData("vout: { from: x, unit: mV }", "\"23500\"", 23.5)]
    [InlineData("vout: { from: x, unit: mV, scale: 11, offset: 400 }", "2100", 23.5)]
    [InlineData("pwm.duty: { from: x, unit: '%' }", "60", 0.6)]
    [InlineData("pwm.duty: { from: x, scale: 1/255 }", "51", 0.2)]
    [InlineData("channels.2.current: { from: 'x[-1]', unit: mA }", "[1, 50.5]", 0.0505)]
    [InlineData("vout: \"x[?id=='rail'].v\"", """[{"id":"in","v":12},{"id":"rail","v":23.5}]""", 23.5)]
    [InlineData("vout: sum(x)", "[20, 3.5]", 23.5)]
    [InlineData("vout: x.a * x.b", """{"a":2,"b":11.75}""", 23.5)]
    [InlineData("vout: x.a / x.b + x.c[0]", """{"a":47,"b":2,"c":[0]}""", 23.5)]
    [InlineData("vout: sum(x.*)", """{"a":20,"b":3.5}""", 23.5)]
    [InlineData("vout: y || x", "23.5", 23.5)]
    [InlineData("vout: x.\"rail-v\"", """{"rail-v":23.5}""", 23.5)]
    public void A_value_is_found_and_taken_to_SI_units(string signal, string json, double expected)
    {
        var sample = CreateRig(signal).ReadSample(Topic, $$"""{"x":{{json}}}""");

        var reading = sample.Ambient ?? sample.Vout ?? sample.Pwm?.Duty ?? sample.Channels?[0].Current;
        Assert.Equal(expected, reading ?? double.NaN, 1e-12);
    }

    [Theory]
    [InlineData("x", "true", true)]
    [InlineData("x", "\"low\"", true)]
    [InlineData("{ from: x, asserted: 0 }", "1", false)]
    [InlineData("{ from: x, asserted: 0 }", "false", true)]
    [InlineData("{ from: x, asserted: OFF }", "\"OFF\"", true)]
    [InlineData("{ from: x, asserted: tripped }", "\"ok\"", false)]
    [InlineData("x < `1.5`", "0.2", true)]
    [InlineData("x < `1.5`", "3.3", false)]
    public void A_pin_has_the_polarity_that_its_mapping_gives(string source, string json, bool asserted) =>
        Assert.Equal(asserted, CreateRig($"fail1: {source}").ReadSample(Topic, $$"""{"x":{{json}}}""").Fail1);

    [Theory]
    [InlineData("x", "NaN", DropCause.NoValue)]
    [InlineData("x", "null", DropCause.NoValue)]
    [InlineData("x", "\"unavailable\"", DropCause.NoValue)]
    [InlineData("{ from: x, scale: 1e-37 }", "9.9e37", DropCause.Overload)]
    [InlineData("x", "-127", DropCause.Unplugged)]
    [InlineData("x", "[1, 2]", DropCause.Unreadable)]
    [InlineData("abs(x)", "\"warm\"", DropCause.Unreadable)]
    public void A_bad_reading_is_dropped_and_the_rest_is_kept(string source, string json, DropCause cause)
    {
        var report = CreateRig($"vcc: v\n  ambient: {source}").ReadUnit(Topic, $"{{\"v\":13.8,\"x\":{json}}}\0").Report;

        var sample = Assert.Single(report.Samples).Sample;
        Assert.Equal((13.8, null), (sample.Vcc, sample.Ambient));
        Assert.Equal((cause, "ambient"), report.Dropped.Select(drop => (drop.Cause, drop.Key)).Single());
    }

    [Theory]
    [InlineData("t", "1773044100", "2026-03-09T08:15:00Z")]
    [InlineData("t", "1773044100250", "2026-03-09T08:15:00.25Z")]
    [InlineData("{ from: t, zone: Europe/Berlin }", "1773044100", "2026-03-09T08:15:00Z")]
    [InlineData("{ from: t, zone: Europe/Berlin }", "\"2026-07-01T12:00:00\"", "2026-07-01T10:00:00Z")]
    [InlineData("{ from: t, zone: Europe/Berlin }", "\"2026-07-01T12:00:00-04:00\"", "2026-07-01T16:00:00Z")]
    [InlineData("{ from: t, zone: '+05:30' }", "\"2026-03-09 13:45:00\"", "2026-03-09T08:15:00Z")]
    [InlineData("{ from: t, uptime: ms }", "86400500", "1970-01-02T00:00:00.5Z")]
    public void A_time_is_read_as_its_mapping_says(string time, string json, string expected)
    {
        var sample = CreateRig("vcc: v", $"time: {time}").ReadSample(Topic, $$"""{"v":12,"t":{{json}}}""");

        Assert.Equal(DateTimeOffset.Parse(expected).UtcDateTime, sample.Time);
    }

    /// <summary>Berlin's clocks go from 03:00 back to 02:00 at 01:00 UTC on 25 October 2026.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void The_repeated_hour_of_autumn_is_told_apart_by_the_arrival(int hourInUtc)
    {
        var rig = CreateRig("vcc: v", "time: { from: t, zone: Europe/Berlin }");
        var taken = new DateTime(2026, 10, 25, hourInUtc, 30, 0, DateTimeKind.Utc);
        rig.Arrival = taken.AddSeconds(2);

        Assert.Equal(taken, rig.ReadSample(Topic, """{"v":12,"t":"2026-10-25T02:30:00"}""").Time);
    }

    [Theory]
    [InlineData("""{"v":12}""")]
    [InlineData("""{"v":12,"t":"noon"}""")]
    public void A_sample_with_a_bad_time_is_dated_by_its_arrival(string json)
    {
        var report = CreateRig("vcc: v", "time: t").ReadUnit(Topic, json).Report;

        Assert.Equal(SampleClock.Arrival, Assert.Single(report.Samples).Clock);
        Assert.Equal(DropCause.BadTime, Assert.Single(report.Dropped).Cause);
    }

    [Fact]
    public void A_list_is_a_batch()
    {
        const string Batch = """[{"ts":1773044100000,"values":{"vin":13.8}},{"ts":1773044101000,"values":{"vin":13.7}}]""";

        var samples = CreateRig("vcc: values.vin", "time: ts").ReadUnit(Topic, Batch).Report.Samples;

        Assert.Equal(
            [(QuarterPastEight, 13.8), (QuarterPastEight.AddSeconds(1), 13.7)],
            samples.Select(clocked => (clocked.Sample.Time, clocked.Sample.Vcc ?? 0)));
    }

    [Fact]
    public void A_batch_may_lie_deeper_and_hold_several_units()
    {
        var rig = MappingRig.ForTelemetry("{ topic: telegraf, batch: metrics, unit_id: tags.host, signals: { vcc: vin } }");

        var routed = rig.Read("telegraf", """
            {"metrics":[{"tags":{"host":"a"},"vin":12},{"tags":{"host":1042},"vin":13},{"tags":{"host":"a/b"},"vin":1},{"vin":2}]}
            """);

        Assert.Equal(
            [("a", 12), ("1042", 13)],
            routed.Units.Values.Select(unit => (unit.Unit, unit.Report.Samples[0].Sample.Vcc ?? 0)));
        Assert.Equal(2, routed.Problems.Count);
        Assert.Contains(routed.Problems, problem => problem.StartsWith("'a/b' is no unit's id", StringComparison.Ordinal));
    }

    [Fact]
    public void A_message_past_a_limit_is_refused_whole()
    {
        var rig = CreateRig("vcc: v");
        string Batch(int samples) => $"[{string.Join(',', Enumerable.Repeat("""{"v":12}""", samples))}]";

        Assert.Equal(1000, rig.ReadUnit(Topic, Batch(1000)).Report.Samples.Length);
        Assert.Contains("limit of 1000 samples", rig.ReadUnit(Topic, Batch(1001)).Error);
        Assert.Contains("limit of 128 KiB", rig.ReadUnit(Topic, new string(' ', MappingLimits.MaxPayloadBytes + 1)).Error);
        Assert.Contains("depth of 32", rig.ReadUnit(Topic, new string('[', 50_000)).Error);
    }

    private static MappingRig CreateRig(string signals, string otherKeys = "") =>
        MappingRig.ForTelemetry($"topic: t/{{unit}}\n{otherKeys}\nsignals:\n  {signals}");
}
