using System.Text;
using System.Text.Json;
using Twin.Actors.Mirrors.Intake;
using Twin.Host.Formats.Payloads;

namespace Twin.Tests.Formats;

/// <summary>What holds of any payload of a real unit. The draws are seeded.</summary>
public sealed class TelemetryReaderPropertyTests
{
    private const string FullSample = """
        {"time":"2026-03-09T08:15:28Z","vcc":13.8,"en":true,"pwm":{"frequency":200,"duty":0.6},"ambient":NaN,"sync":null,
         "note":"nan \" inf","fail1":"low","averaged":true,"led_current":"120mA","channels":[{"channel":2,"current":0.03}]}
        """;

    private static readonly string[] BadValues =
    [
        "NaN", "-nan", "inf", "-Infinity", "9.9e37", "-9.91E+37", "1e999", "-5000",
        "\"\"", "\"unavailable\"", "\"x\"", "[1]", "{}",
    ];

    [Fact]
    public void Each_reading_is_either_taken_or_counted()
    {
        string[] keys = ["vcc", "ambient", "vdac", "vref", "vout", "led_current", "supply_current"];
        var random = new Random(4);
        for (var run = 0; run < 2000; run++)
        {
            var badKeys = keys.Where(_ => random.Next(3) == 0).ToList();
            var values = keys.Select(key => $"\"{key}\": {(badKeys.Contains(key) ? random.GetItems(BadValues, 1)[0] : "1.5")}");

            var report = TelemetryReader.Read(Encoding.UTF8.GetBytes($"{{{string.Join(", ", values)}}}"));

            var written = JsonSerializer.SerializeToNode(Assert.Single(report.Samples).Sample, TwinJson.Options);
            Assert.All(keys, key => Assert.Equal(badKeys.Contains(key) ? null : 1.5, (double?)written?[key]));
            Assert.Equal(badKeys, report.Dropped.Select(dropped => dropped.Key));
        }
    }

    [Fact]
    public void A_damaged_payload_is_refused_with_a_reason_or_read_into_something_that_can_be_sent_on()
    {
        var random = new Random(5);
        var readCount = 0;
        for (var run = 0; run < 5000; run++)
        {
            var bytes = Encoding.UTF8.GetBytes(run % 2 == 0 ? FullSample : $"[{FullSample},{FullSample}]");
            for (var edit = random.Next(3); edit >= 0; edit--)
            {
                bytes[random.Next(bytes.Length)] = run % 5 == 0 ? (byte)random.Next(256) : bytes[random.Next(bytes.Length)];
            }

            var problem = Record.Exception(() => TwinJson.Read<TelemetryReport>(TwinJson.ToUtf8(TelemetryReader.Read(bytes))));

            Assert.True(problem is null or InputException, $"{Encoding.UTF8.GetString(bytes)}: {problem}");
            readCount += problem is null ? 1 : 0;
        }

        Assert.InRange(readCount, 500, 4500);
    }

    [Fact]
    public void What_is_read_without_a_tree_is_what_the_tree_gives()
    {
        string[] keys =
        [
            "time", "t", "vcc", "Vcc", "en", "sync", "fail1", "vout", "ambient", "averaged", "pwm.duty", "rssi",
            "pwm", "channels",
        ];
        string[] values =
        [
            "12.5", "0", "1", "2", "-127", "1e999", "9.9e37", "true", "false", "null", "1767614400250", "{}", "[]", "[1]",
            "\"low\"", "\"50mA\"", "\"2026-03-09T08:15:28.5+01:00\"", "\"0001-01-01T00:00:00Z\"",
            "\"2026-03-09T08:15:28.1234567Z\"", "\"2026-03-09T08:15:28.12345678Z\"", "\"2026-02-30T08:15:28Z\"",
        ];
        var random = new Random(6);
        string Draw(string[] choices) => random.GetItems(choices, 1)[0];
        string DrawList(Func<string> item) => string.Join(',', Enumerable.Range(0, random.Next(4)).Select(_ => item()));
        string DrawObject(string[] own) => $"{{{DrawList(() => DrawEntry(Draw(own)))}}}";
        string DrawEntry(string key) => $"\"{key}\":" + key switch
        {
            "pwm" => DrawObject(["duty", "frequency", "duty", "frequency", "level"]),
            "channels" => $"[{DrawList(() => DrawObject(["channel", "current", "vpin"]))}]",
            "channel" => Draw(["0", "1", "2", "2.0", "3", "99"]),
            _ => Draw(values),
        };

        var plainCount = 0;
        for (var run = 0; run < 30_000; run++)
        {
            var json = ToUtf8(run % 4 == 0 ? $"[{DrawList(() => DrawObject(keys))}]" : DrawObject(keys));
            if (PlainSampleReader.TryRead(json) is { } plain)
            {
                plainCount++;
                Assert.Equal(TwinJson.ToUtf8(TelemetryReader.ReadTree(Document.FromJson(json))), TwinJson.ToUtf8(plain));
            }
        }

        Assert.InRange(plainCount, 1000, 29_000);
    }

    [Fact]
    public void Only_a_bare_NaN_is_quoted()
    {
        var repaired = LenientJson.Repair(ToUtf8(FullSample + "\0"));

        Assert.Equal(FullSample.Replace("NaN", "\"NaN\""), Encoding.UTF8.GetString(repaired));
    }

    [Theory]
    [InlineData(1001, 0, "at most 1000 samples")]
    [InlineData(2, 128 * 1024, "limit of 128 KiB")]
    public void A_batch_past_a_limit_is_refused(int count, int padding, string error)
    {
        var json = $"[{string.Join(',', Enumerable.Repeat("""{"vcc":12}""", count))}{new string(' ', padding)}]";

        Assert.Contains(error, Assert.Throws<InputException>(() => TelemetryReader.Read(ToUtf8(json))).Message);
    }

    private static byte[] ToUtf8(string json) => Encoding.UTF8.GetBytes(json);
}
