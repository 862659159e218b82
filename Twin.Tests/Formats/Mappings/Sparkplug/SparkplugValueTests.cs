using System.IO.Compression;
using CsCheck;
using Twin.Host.Formats.Mappings.Sparkplug;
using static Twin.Tests.Formats.Mappings.Sparkplug.SparkplugRig;
using static Twin.Tests.Formats.Mappings.Sparkplug.TestMetric;

namespace Twin.Tests.Formats.Mappings.Sparkplug;

/// <summary>Sparkplug B's payloads: data types, nulls, quality, templates, compression and limits.</summary>
public sealed class SparkplugValueTests
{
    private const string Seed = "0000000000B5";

    /// <summary>Each payload is as Eclipse Tahu's JavaScript library encoded it.</summary>
    [Theory]
    [InlineData("120b0a016d200150e9ffffff0f", -23)] // Int8
    [InlineData("120b0a016d200250d095feff0f", -30000)] // Int16
    [InlineData("120b0a016d200350ffffffff0f", -1)] // Int32
    [InlineData("12100a016d200458d8ffffffffffffffff01", -40)] // Int64
    [InlineData("12080a016d200550fa01", 250)] // UInt8
    [InlineData("12090a016d200650889903", 52360)] // UInt16
    [InlineData("120b0a016d200758c9f6d7a20c", 3293969225)] // UInt32
    [InlineData("120d0a016d20085880a0e5b9c29101", 5000000000000)] // UInt64
    [InlineData("120a0a016d200965cdcc5c41", 13.8)] // Float
    [InlineData("120e0a016d200a694260e5d022dba93f", 0.0505)] // Double
    public void Each_numeric_type_keeps_its_sign(string hex, double expected)
    {
        var metric = Assert.Single(SparkplugReader.Read(Convert.FromHexString(hex)).Metrics);

        Assert.Equal(expected, MetricValues.ReadScalar(metric, metric.Type)?.Number);
    }

    [Theory]
    [InlineData(0xF4u)]
    [InlineData(0xFFFFFFF4u)]
    public void An_aliased_integer_takes_its_sign_from_the_birth_however_far_it_was_extended(uint bits) =>
        Assert.Equal(-12, SampleOf(new SparkplugRig().Begin("a").Send("DDATA", "a", Change(Air, bits))).Ambient);

    [Fact]
    public void A_null_or_a_bad_quality_loses_the_reading_until_the_next_and_is_counted_once()
    {
        var rig = new SparkplugRig().Begin("a");

        var withNull = rig.Send("DDATA", "a", Change(Air, null), Change(Fail, true));
        var stale = rig.Send("DDATA", "a", Change(Supply, 9.0) with { Quality = 500 });
        var repeat = rig.Wait(seconds: 2)[0];

        Assert.Equal((13.8, null, true), (SampleOf(withNull).Vcc, SampleOf(withNull).Ambient, SampleOf(withNull).Fail2));
        Assert.Equal((DropCause.NoValue, "ambient"), (DropOf(withNull).Cause, DropOf(withNull).Key));
        Assert.Equal("its quality is 500, not good", DropOf(stale).Reason);
        Assert.Equal((null, null, true), (SampleOf(repeat).Vcc, SampleOf(repeat).Ambient, SampleOf(repeat).Fail2));
        Assert.Empty(repeat.Units["a"].Report.Dropped);
    }

    [Fact]
    public void A_historical_value_does_not_change_the_present()
    {
        var rig = new SparkplugRig().Begin("a");

        var routed = rig.Send("DDATA", "a", Change(Fail, true) with { IsHistorical = true }, Change(Supply, 12.0));

        Assert.Equal((12, false), (SampleOf(routed).Vcc, SampleOf(routed).Fail2));
        Assert.Equal(DropCause.Late, DropOf(routed).Cause);
    }

    [Fact]
    public void Several_values_of_one_metric_are_samples_in_order_of_their_own_times()
    {
        var rig = new SparkplugRig().Begin("a");
        var startMs = rig.NowMs;
        var start = rig.Now;
        rig.Wait(seconds: 1);

        var routed = rig.Send(
            "DDATA",
            "a",
            Change(Fail, false) with { TimeMs = startMs + 700 },
            Change(Fail, true) with { TimeMs = startMs + 200 });

        var samples = routed.Units["a"].Report.Samples.Select(clocked => (clocked.Sample.Time - start, clocked.Sample.Fail2));
        Assert.Equal([(TimeSpan.FromMilliseconds(200), true), (TimeSpan.FromMilliseconds(700), false)], samples);
    }

    [Fact]
    public void Members_of_templates_and_elements_of_arrays_are_read()
    {
        // The arrays are the specification's examples: Int16 [-30000, 30000], and twelve truth values.
        var rig = new SparkplugRig(
            signals: """vcc: Panel/Supply, vout: { from: "Raw[1]", unit: mV }, fail1: "Pins[2]", fail2: "Pins[10]" """).Begin();
        TestMetric[] members = [new("Supply", Alias: null, 12u, Type: 2)];
        TestMetric[] changed = [new("Supply", Alias: null, 9u)];

        var born = SampleOf(rig.Send(
            "DBIRTH",
            "a",
            new TestMetric("Panel", 1, members, Type: 19),
            new TestMetric("Raw", 2, Convert.FromHexString("D08A3075"), Type: 23),
            new TestMetric("Pins", 3, Convert.FromHexString("0C00000034D0"), Type: 32)));

        Assert.Equal((12, 30, true, false), (born.Vcc, born.Vout, born.Fail1, born.Fail2));
        Assert.Equal(9, SampleOf(rig.Send("DDATA", "a", Change(1, changed))).Vcc);
    }

    [Fact]
    public void What_is_past_a_limit_or_no_payload_is_refused()
    {
        static string Refuse(byte[] payload) => Assert.Throws<InputException>(() => SparkplugReader.Read(payload)).Message;

        var nested = new TestMetric("m", Alias: null, 1.0);
        for (var depth = 0; depth < 9; depth++)
        {
            nested = nested with { Value = new[] { nested } };
        }

        using var packed = new MemoryStream();
        using (var deflating = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            deflating.Write(new byte[2_000_000]);
        }

        Assert.Contains("no Sparkplug B payload", Refuse("""{"vcc": 12}"""u8.ToArray()));
        Assert.Contains("limit of 10000 metrics", Refuse(Encode(1, 0, [.. Enumerable.Repeat(Change(1, true), 10_001)])));
        Assert.Contains("limit of 512 characters", Refuse(Encode(1, 0, new TestMetric(new string('m', 513), 1, true))));
        Assert.Contains("limit of 8", Refuse(Encode(1, 0, nested)));
        Assert.Contains("limit of 1024 KiB", Refuse([.. Text(4, "SPBV1.0_COMPRESSED"), .. Nested(5, packed.ToArray())]));
    }

    [Fact]
    public void A_damaged_payload_is_read_or_refused_and_a_birth_after_it_is_read_whole()
    {
        string[] verbs = ["NBIRTH/gw", "NDATA/gw", "NDEATH/gw", "DBIRTH/gw/a", "DDATA/gw/a", "DDEATH/gw/a"];
        TestMetric[] metrics = [.. UsualMetrics, new("Air", 9, UsualMetrics, Type: 19) { Quality = 0, TimeMs = 5 }];
        var sound = Encode(timeMs: 1773044100000, seq: 2, metrics);
        var rig = new SparkplugRig();
        var damages = Gen.Select(Gen.Int[0, sound.Length - 1], Gen.Byte).Array[0, 4];

        Gen.Select(Gen.Int[0, verbs.Length - 1], damages, Gen.Int[0, sound.Length * 2]).Sample(
            (verb, changes, length) =>
            {
                byte[] damaged = [.. sound];
                foreach (var (place, value) in changes)
                {
                    damaged[place] = value;
                }

                rig.Read($"spBv1.0/plant/{verbs[verb]}", [.. damaged.Take(length)]);
                rig.Wait(seconds: 2);
                Assert.Equal(13.8, SampleOf(rig.Begin().Send("DBIRTH", "a", UsualMetrics)).Vcc);
            },
            seed: Seed,
            iter: 3000,
            threads: 1);
    }
}
