using Twin.Actors.Readers.Boards;
using Twin.Host.Formats.Mappings.Logs;
using Twin.Tests.Support;

namespace Twin.Tests.Formats.Mappings;

/// <summary>Logs in every form, read through a mapping as <c>twin diagnose --mapping</c> does.</summary>
public sealed class MappedLogTests : IDisposable
{
    private const string Json = "{ topic: 'tele/{unit}/SENSOR', time: ts, signals: { vout: { from: rail, unit: mV } } }";
    private const string Influx = "{ topic: telegraf, format: influx, unit_id: host, signals: { vout: rail } }";
    private const string Value = "{ topic: '{unit}/sensor/{signal}/state', format: value, signals: { vout: rail } }";
    private const string First = """{"ts":1773044100,"rail":23500}""";
    private const string Second = """{"ts":1773044102,"rail":9000}""";

    private static readonly DateTime Start = new(2026, 3, 9, 8, 15, 0, DateTimeKind.Utc);

    private readonly TempFolder folder = new();
    private readonly List<string> warnings = [];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Json, $"{First}\r\n{Second}\r\n")]
    [InlineData(Json, $"[{First},{Second}]")]
    [InlineData(Json, $"[\n  {First},\n  {Second}\n]")]
    [InlineData($"telemetry: [{Json}]", $"tele/rig-1/SENSOR {First}\ntele/rig-1/SENSOR {Second}")]
    [InlineData(Json, "ts;rail\n1773044100;23500,0\n1773044102;9000,0\n")]
    [InlineData(Influx, "m,host=a rail=23.5 1773044100\nm,host=a rail=9 1773044102")]
    [InlineData(Influx, "telegraf m,host=a rail=23.5 1773044100\nm,host=a rail=9 1773044102")]
    [InlineData(Value, "2026-03-09T09:15:00+0100 a/sensor/rail/state 23.5\n1773044102.000 a/sensor/rail/state 9")]
    [InlineData(Value, """
        {"tst":"2026-03-09T09:15:00.000000Z+0100","topic":"a/sensor/rail/state","qos":0,"payload":"23.5"}
        {"tst":1773044102,"topic":"a/sensor/rail/state","qos":0,"payload":9}
        """)]
    [InlineData("{ format: senml, signals: { vout: r } }", """[{"bt":1773044100,"n":"r","v":23.5},{"t":2,"n":"r","v":9}]""")]
    [InlineData(
        "{ time: { from: When, zone: Europe/Berlin }, signals: { vout: Rail (mV) } }",
        "When,Rail (mV)\n2026-03-09 09:15:00,23500\n2026-03-09 09:15:02,9000")]
    public void Each_form_of_log_gives_the_same_samples(string mapping, string log)
    {
        var samples = Read(mapping, log);

        Assert.Equal([(Start, 23.5), (Start.AddSeconds(2), 9)], samples.Select(sample => (sample.Time, sample.Vout ?? 0)));
        Assert.Empty(warnings);
    }

    [Fact]
    public void A_list_on_one_line_may_be_longer_than_any_message() =>
        Assert.Equal(10_000, Read(Json, $"[{string.Join(',', Enumerable.Repeat(First, 10_000))}]").Count);

    [Fact]
    public void What_is_passed_over_and_what_is_assumed_draws_a_warning()
    {
        var samples = Read(Value, "a/sensor/rail/state 23.5\na/debug hello\na/sensor/rail/state nan\na/sensor/rail/state 9");

        Assert.Equal([23.5, null, 9], samples.Select(sample => sample.Vout));
        Assert.Collection(
            warnings,
            warning => Assert.EndsWith("log:2: no mapping has the topic 'a/debug'; it is passed over", warning),
            warning => Assert.Contains("passed over vout once", warning),
            warning => Assert.Contains("3 samples have no time", warning));
    }

    [Fact]
    public void One_unit_must_be_picked_from_a_log_of_several()
    {
        const string Log = $"tele/rig-1/SENSOR {First}\ntele/rig-2/SENSOR {Second}";

        InputAssert.IsRefused(() => Read(Json, Log), "log:2:", "pick one with --unit");
        Assert.Equal(9, Assert.Single(Read(Json, Log, unit: "rig-2")).Vout);
    }

    [Fact]
    public void A_column_that_is_missing_is_named_with_its_line_in_the_mapping() =>
        InputAssert.IsRefused(() => Read(Json, "ts,rial\n1,2\n2,3"), "mapping.yaml:1:", "has no column 'rail'");

    [Fact]
    public async Task The_example_log_shows_a_dark_unit()
    {
        var log = Repo.PathTo("examples/messages/telegraf.log");
        var fleet = Repo.PathTo("examples/fleets/telegraf.yaml");

        var run = await CliRun.RunAsync("diagnose", "bd81a74-reference", log, "--mapping", fleet);

        Assert.Contains("It parts from its twin at 2026-03-09 08:15:06 UTC", run.Output);
    }

    private List<TelemetrySample> Read(string mapping, string log, string? unit = null)
    {
        var model = BoardFile.Load("bd81a74-reference");
        var mappings = MappingFile.Load(folder.Write("mapping.yaml", mapping), model, groupName: null);
        return MappedLog.Read(folder.Write("log", log), mappings, unit, warnings.Add);
    }
}
