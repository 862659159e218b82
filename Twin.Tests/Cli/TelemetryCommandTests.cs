using System.Text.Json.Nodes;
using Twin.Host.Cli;
using Twin.Tests.Support;

namespace Twin.Tests.Cli;

/// <summary><c>twin telemetry</c>, and the example fleet files.</summary>
public sealed class TelemetryCommandTests : IDisposable
{
    private const string Tasmota = """{"Time":"2026-03-09T09:15:00","INA219":{"Voltage":13.8,"Current":0.41},"Switch1":"ON"}""";
    private const string Influx = @"backlight,host=rig-1,site=hall\ 2 vin=13.8,rail_mv=23500i,fault=f 1773044100000000000";
    private const string ThingsBoard =
        """[{"ts":1773044100000,"values":{"vin":13.8}},{"ts":1773044101000,"values":{"vin":13}}]""";
    private const string Senml = """[{"bn":"rig-1:","bt":1773044100,"n":"vin","u":"V","v":13.8},{"n":"air","u":"Cel","v":31}]""";

    private const string Telegraf =
        """{"name":"backlight","tags":{"host":"rig-1"},"fields":{"vin":13.8,"rail_mv":23500},"timestamp":1773044100}""";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("tasmota", "tele/rig-1/SENSOR", Tasmota)]
    [InlineData("esphome", "rig-1/sensor/supply/state", "13.80")]
    [InlineData("telegraf", "telegraf/backlight", Influx)]
    [InlineData("telegraf", "telegraf/rig-1/backlight", Telegraf)]
    [InlineData("telegraf", "telegraf/rig-1/backlight", $$"""{"metrics":[{{Telegraf}}]}""")]
    public async Task An_example_fleet_reads_its_devices_message(string example, string topic, string message)
    {
        var unit = await ReadUnitAsync(Repo.PathTo($"examples/fleets/{example}.yaml"), topic, message);

        Assert.Equal(("rig-1", 13.8), ((string?)unit["unit"], (double?)unit["samples"]?[0]?["vcc"]));
    }

    [Theory]
    [InlineData("tele/rig-1/SENSOR", Tasmota, "supply_current", 0.41)]
    [InlineData("rig-1/sensor/supply/state", "13.80", "vcc", 13.8)]
    [InlineData("telegraf/rig-1/backlight", Telegraf, "vout", 23.5)]
    [InlineData("telegraf/backlight", Influx, "vout", 23.5)]
    [InlineData("v1/rig-1/telemetry", ThingsBoard, "vcc", 13.8)]
    [InlineData("senml/rig-1", Senml, "ambient", 31)]
    [InlineData("v1/devices/me/telemetry", """{"vout": 23500, "rssi": -61}""", "vout", 23.5)]
    [InlineData("plant/rig-1", """{"rail-mv": 23500, "a: b": "#", "temp_f": 212}""", "ambient", 100)]
    public async Task A_proposal_loads_and_reads_its_message(string topic, string message, string signal, double expected)
    {
        var proposal = await CliRun.RunAsync("telemetry", "--suggest", folder.Write("message", message), "--topic", topic);

        var unit = await ReadUnitAsync(folder.Write("fleet.yaml", proposal.Output), topic, message);

        Assert.Equal(("rig-1", expected), ((string?)unit["unit"], (double?)unit["samples"]?[0]?[signal]));
    }

    [Fact]
    public async Task A_proposal_counts_channels_from_one_and_finds_milliamps_and_percent()
    {
        var run = await CliRun.RunAsync("telemetry", "--suggest", folder.Write("message", """{"duty":60,"i0":50.5,"i1":50.1}"""));

        Assert.Contains("""pwm.duty: { from: duty, unit: "%" }""", run.Output);
        Assert.Contains("channels.1.current: { from: i0, unit: mA }", run.Output);
        Assert.Contains("channels.2.current: { from: i1, unit: mA }", run.Output);
    }

    [Fact]
    public async Task It_says_what_was_dropped_missing_and_passed_over()
    {
        var run = await RunTasmotaAsync("tele/rig-1/SENSOR", Tasmota.Replace("0.41", "nan,\"Power\":5"));

        Assert.Equal(
            """
            rig-1, of the group rig (it would be discovered): 1 sample
              {"time":"2026-03-09T08:15:00Z","fail2":false,"vcc":13.8}
              dropped supply_current: NaN is no reading
            Mapped, but not in this message: ambient (DS18B20.Temperature)
            Passed over, as no signal is mapped from it: INA219.Power

            """,
            run.Output);
    }

    [Theory]
    [InlineData("stat/rig-1/RESULT", "{}", "no mapping has a topic that matches 'stat/rig-1/RESULT'")]
    [InlineData("tele/rig-1/SENSOR", "{\"Time\":", "not valid JSON")]
    [InlineData("tele/rig 1/SENSOR", Tasmota, "'rig 1' is no unit's id")]
    public async Task A_message_that_the_service_would_refuse_is_an_error(string topic, string message, string cause)
    {
        var run = await RunTasmotaAsync(topic, message);

        Assert.Equal(ExitCode.BadInput, run.ExitCode);
        Assert.Contains(cause, run.Error);
    }

    private Task<CliRun> RunTasmotaAsync(string topic, string message) =>
        CliRun.RunAsync("telemetry", Repo.PathTo("examples/fleets/tasmota.yaml"), "--topic", topic, folder.Write("m", message));

    private async Task<JsonNode> ReadUnitAsync(string fleet, string topic, string message)
    {
        var path = folder.Write("message", message);
        var run = await CliRun.RunAsync("telemetry", fleet, "--topic", topic, path, "--format", "json");
        Assert.True(run.ExitCode == ExitCode.Ok, run.Error);
        return Assert.IsType<JsonObject>(Assert.Single(JsonNode.Parse(run.Output)?["units"]?.AsArray() ?? []));
    }
}
