namespace Twin.Tests.Formats.Mappings;

/// <summary>SenML in JSON. The section numbers are RFC 8428's.</summary>
public sealed class SenmlTests
{
    private const string Topic = "senml/rig-1";

    private readonly MappingRig rig = MappingRig.ForTelemetry("""
        topic: senml/{unit}
        format: senml
        signals: { vcc: vin, ambient: air, pwm.duty: dim, fail1: fault }
        """);

    [Fact]
    public void Records_of_different_moments_make_different_samples()
    {
        const string Pack = """[{"bn":"rig-1:","bt":1773044100,"n":"vin","u":"V","v":13.8},{"n":"air","u":"Cel","v":31,"t":1}]""";

        var samples = rig.ReadUnit(Topic, Pack).Report.Samples.Select(clocked => clocked.Sample);

        var time = new DateTime(2026, 3, 9, 8, 15, 0, DateTimeKind.Utc);
        Assert.Equal(
            [new() { Time = time, Vcc = 13.8 }, new TelemetrySample { Time = time.AddSeconds(1), Ambient = 31 }], samples);
    }

    /// <summary>4.1: a base field holds until it is given anew. 4.5.3: a time under 2^28 is relative to now.</summary>
    [Fact]
    public void Base_fields_carry_on_and_small_times_count_from_now()
    {
        const string Pack = """
            [{"bu":"mV","bv":12000,"bt":-10},{"n":"vin","t":5,"v":500},{"n":"vin","v":-500},
             {"bv":0,"bt":0,"n":"vin","u":"V","v":9}]
            """;

        var samples = rig.ReadUnit(Topic, Pack).Report.Samples.Select(clocked => clocked.Sample);

        Assert.Equal(
            [(-10, 11.5), (-5, 12.5), (0, 9)],
            samples.Select(sample => ((sample.Time - rig.Arrival).TotalSeconds, sample.Vcc ?? 0)));
    }

    [Theory]
    [InlineData("""{"n":"air","u":"K","v":300.15}""", 27)]
    [InlineData("""{"n":"dim","u":"/","v":0.6}""", 0.6)]
    [InlineData("""{"n":"dim","u":"%","v":0.6}""", 0.6)]
    [InlineData("""{"n":"dim","u":"/100","v":60}""", 0.6)]
    [InlineData("""{"n":"rig-1:vin","v":12}""", 12)]
    [InlineData("""{"bn":"urn:dev:mac:0024befffe804ff1:vin","v":12}""", 12)]
    public void A_record_is_read_by_its_own_unit_and_any_form_of_its_name(string record, double expected)
    {
        var sample = rig.ReadSample(Topic, $"[{record}]");

        Assert.Equal(expected, sample.Ambient ?? sample.Pwm?.Duty ?? sample.Vcc ?? double.NaN, 1e-9);
    }

    [Theory]
    [InlineData("""{"n":"vin","u":"A","v":1}""")]
    [InlineData("""{"n":"vin","u":"lx","v":1}""")]
    [InlineData("""{"n":"vin","v":NaN}""")]
    [InlineData("""{"n":"vin","s":1}""")]
    public void A_bad_record_loses_only_its_own_reading(string record)
    {
        var report = rig.ReadUnit(Topic, $$"""[{"bu":"V","n":"fault","vb":true},{{record}}]""").Report;

        var sample = Assert.Single(report.Samples).Sample;
        Assert.Equal((true, null), (sample.Fail1, sample.Vcc));
        Assert.Equal("vcc", Assert.Single(report.Dropped).Key);
    }

    [Theory]
    [InlineData("""{"n":"vin","v":1}""", "a pack is a list")]
    [InlineData("""[{"n":"vin","v":1,"t":"now"}]""", "'t' must be a number")]
    [InlineData("""[{"n":"vin","v":1,"gain_":2}]""", "needs the SenML extension 'gain_'")]
    [InlineData("""[{"bver":11,"n":"vin","v":1}]""", "version 11")]
    public void A_pack_that_must_not_be_used_is_refused(string pack, string cause) =>
        Assert.Contains(cause, rig.ReadUnit(Topic, pack).Error);

    [Fact]
    public void The_base_name_can_name_the_unit()
    {
        var gateway = MappingRig.ForTelemetry("{ topic: senml, format: senml, unit_id: bn, signals: { vcc: vin } }");

        var units = gateway.Read("senml", """[{"bn":"rig-1:","n":"vin","v":12},{"bn":"rig-2/","n":"vin","v":13}]""").Units;

        Assert.Equal(
            [("rig-1", 12), ("rig-2", 13)],
            units.Values.Select(unit => (unit.Unit, unit.Report.Samples[0].Sample.Vcc ?? 0)));
    }
}
