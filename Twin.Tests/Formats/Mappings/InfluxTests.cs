using System.Text;
using Twin.Host.Formats.Mappings;
using Twin.Host.Formats.Mappings.Decoders;

namespace Twin.Tests.Formats.Mappings;

/// <summary>Influx line protocol. The cases follow the rules of InfluxDB's "Line protocol" reference.</summary>
public sealed class InfluxTests
{
    private const string Topic = "telegraf/backlight";

    private readonly MappingRig rig = MappingRig.ForTelemetry("""
        topic: telegraf/backlight
        format: influx
        unit_id: host
        signals: { vcc: vin, vout: { from: rail_mv, unit: mV }, fail1: fault }
        """);

    [Theory]
    [InlineData("1773044100000000000")]
    [InlineData("1773044100000000")]
    [InlineData("1773044100000")]
    [InlineData("1773044100")]
    public void A_line_of_Telegraf_is_read_at_any_precision(string timestamp)
    {
        var sample = rig.ReadSample(Topic, $"backlight,host=rig-1,site=hall\\ 2 vin=13.8,rail_mv=23500i,fault=f {timestamp}\n");

        var time = new DateTime(2026, 3, 9, 8, 15, 0, DateTimeKind.Utc);
        Assert.Equal(new TelemetrySample { Time = time, Vcc = 13.8, Vout = 23.5, Fail1 = false }, sample);
    }

    [Fact]
    public void Fields_of_one_name_are_told_apart_by_their_measurement()
    {
        var meter = MappingRig.ForTelemetry("{ topic: 't/{unit}', format: influx, signals: { vcc: in.value, vout: out.value } }");

        var samples = meter.ReadUnit("t/a", "out value=23\nfan value=900\nin value=12").Report.Samples;

        Assert.Equal([(null, 23), (12, null)], samples.Select(clocked => (clocked.Sample.Vcc, clocked.Sample.Vout)));
    }

    [Fact]
    public void Escapes_and_every_type_of_field_are_read()
    {
        const string Line = """"
            my\ meter\,1,a\=b=c\,d\ e,path=C:\dir big=-1.2e+3,n\ 1=-7i,u=7u,ok=TRUE,s="say \"hi\", x=1 \\",two="a
            b" -5
            """";

        var line = Assert.Single(InfluxParser.Parse(Encoding.UTF8.GetBytes(Line)));

        Assert.Null(line.Problem);
        Assert.Equal([("a=b", "c,d e"), ("path", @"C:\dir")], line.Tags);
        Assert.Equal(
            [
                ("big", RawValue.FromNumber(-1200)),
                ("n 1", RawValue.FromNumber(-7)),
                ("u", RawValue.FromNumber(7)),
                ("ok", RawValue.FromFlag(true)),
                ("s", RawValue.FromText("say \"hi\", x=1 \\")),
                ("two", RawValue.FromText("a\nb")),
            ],
            line.Fields);
        Assert.Equal("-5", line.Timestamp);
    }

    [Theory]
    [InlineData("m,host=a")]
    [InlineData("m,host=a,site vin=1")]
    [InlineData("m,host=a vin=1,")]
    [InlineData("m,host=a vin=1 soon")]
    [InlineData("m,host=a vin=1 5 6")]
    [InlineData("m,host=a note=\"open")]
    public void A_bad_line_is_counted_on_its_unit_and_spoils_no_other(string bad)
    {
        var units = rig.Read(Topic, $"# a comment\r\nm,host=a vin=12\r\n{bad}\r\n\r\nm,host=b vin=13,rail_mv=NaN").Units;

        Assert.Equal(12, Assert.Single(units["a"].Report.Samples).Sample.Vcc);
        Assert.Contains("line 2 is not line protocol", Assert.Single(units["a"].Report.Dropped).Reason);
        Assert.Equal(13, Assert.Single(units["b"].Report.Samples).Sample.Vcc);
        Assert.Equal("vout", Assert.Single(units["b"].Report.Dropped).Key);
    }

    [Fact]
    public void A_message_that_is_no_line_protocol_or_has_too_many_lines_is_refused()
    {
        var tooMany = string.Concat(Enumerable.Repeat("m,host=a vin=1\n", 1001));

        Assert.StartsWith("not Influx line protocol", Assert.Single(rig.Read(Topic, """{"vin": 12}""").Problems));
        Assert.Contains("limit of 1000 samples", Assert.Single(rig.Read(Topic, tooMany).Problems));
    }
}
