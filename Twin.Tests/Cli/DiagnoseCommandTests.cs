using System.Text.Json;
using Twin.Tests.Support;

namespace Twin.Tests.Cli;

/// <summary><c>twin diagnose</c>, for each form of log that it reads and for logs that it refuses.</summary>
public sealed class DiagnoseCommandTests : IDisposable
{
    private const string Board = "bd81a74-reference";
    private const string OneShortedLed = """{"fault":"led-short","channel":3,"leds":1}""";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task The_example_log_shows_one_shorted_LED()
    {
        var run = await CliRun.RunAsync("diagnose", Board, Repo.PathTo("examples/one-led-short.csv"));

        Assert.Equal(0, run.ExitCode);
        Assert.Equal("", run.Error);
        Assert.Matches(@"1 LED shorted on channel 3 +1\.00", run.Output);
    }

    [Theory]
    [InlineData("""{"time":"2026-01-05T12:00:00Z","channels":[{"channel":3,"current":0.05,"vpin":4.2}]}""" + "\n{\"ti")]
    [InlineData("""backlight/v1/units/rig-1/telemetry {"time":5,"channels":[{"channel":3,"current":0.05,"vpin":4.2}]}""")]
    [InlineData("[\n" + """{"t":5,"inputs":{"vcc":12},"channels":[{"channel":3,"status":"on","current":0.05,"vpin":4.2}]}]""")]
    [InlineData("time,frequency,duty,i3,v3\n0,0,1.003,0.05,4.2\n1,0,0.998,0.05,4.2\n")]
    [InlineData("time,channels.3.current,channels.3.vpin\n0,0.05,4.2\n1,0.05,4.2\n")]
    [InlineData("Rig 1\r\n\r\nZeit (ms);Duty (%);CH3 current (mA);CH3 pin (V)\r\n0;60;50,1;4,21\r\n500;60;49,9;4,19\r\n")]
    [InlineData("Channel,Name\n101,i3\n102,v3\nScan,Time,101 <i3> (ADC),Alarm 101,102 <v3> (VDC)\n1,08:15:00:040,0.05,0,4.2\n")]
    [InlineData("Scan,101 <i3>(Seconds),101 <i3>(ADC),102 <v3>(Seconds),102 <v3>(VDC)\n1,0,0.05,0.1,4.2\n2,1,0.05,1.1,4.2\n")]
    [InlineData("Reading,Unit,Channel,CH Label,Relative Time\n0.05,Amp DC,101,i3,0\n4.2,Volt DC,102,v3,0.1\n")]
    [InlineData("Delta_X\t0,5\t0,5\n***End_of_Header***\nX_Value\tCH3 current\tCH3 pin\n\t0,05\t4,2\n\t0,05\t4,2\n")]
    public async Task Reads_a_log_however_it_was_saved(string log)
    {
        var faults = await DiagnoseAsync(folder.Write("log", log));

        Assert.Equal(OneShortedLed, faults[0]);
    }

    [Fact]
    public async Task A_bad_cell_loses_its_reading_and_not_the_sample()
    {
        const string Log =
            "time;temp;vout;i3;v3\n0;-127;#WERT!;0,05;4,2\n#NV;25;;0,05;4,2\n2;25;9,9E+37;0,05;4,2\nSumme;50;;0,15;12,6";

        var run = await CliRun.RunAsync("diagnose", Board, folder.Write("log", Log), "--format", "json");

        Assert.Contains(OneShortedLed, run.Output);
        Assert.Equal(2, JsonElement.Parse(run.Output).GetProperty("judged").GetInt32());
        Assert.Contains("log:2: temp: 1 reading is passed over: -127 °C", run.Error);
        Assert.Contains("log:2: vout: 1 reading is passed over: a spreadsheet's error", run.Error);
        Assert.Contains("log:3: 1 row is passed over: its time is a spreadsheet's error", run.Error);
        Assert.Contains("log:4: vout: 1 reading is passed over: a meter's overload", run.Error);
        Assert.Contains("log:5: 1 row is passed over: a total", run.Error);
    }

    [Fact]
    public async Task Keys_that_a_logger_added_are_passed_over_with_a_warning()
    {
        var log = folder.Write("log", """{"time":5,"time_received":6,"rssi":-50,"channels":[{"channel":3,"vpin":4.2}]}""");

        var run = await CliRun.RunAsync("diagnose", Board, log, "--format", "json");

        Assert.Contains(OneShortedLed, run.Output);
        Assert.Contains("are passed over: 'rssi', 'time_received'", run.Error);
    }

    [Theory]
    [InlineData("", null)]
    [InlineData("steps: [{ at: 200ms, inject: { fault: led-short, channel: 3, leds: 1 } }]", OneShortedLed)]
    public async Task Reads_a_waveform_of_twin_run(string steps, string? likeliestFault)
    {
        var scenario = folder.Write("scenario.yaml", $"board: {Board}\nduration: 300ms\n{steps}");
        await CliRun.RunAsync("run", scenario, "--waveform", folder.PathTo("wave.csv"), "--sample", "1ms");

        var faults = await DiagnoseAsync(folder.PathTo("wave.csv"));

        Assert.Equal(likeliestFault, faults.FirstOrDefault());
    }

    [Theory]
    [InlineData("", "the file is empty")]
    [InlineData("{\"time\":1}\n{\"time\":2,\"vuot\":3}\n", "log:2: vuot: unknown key; did you mean 'vout'?")]
    [InlineData("{\"time\":1}\n{\"time\n{\"time\":3}\n", "log:2: not valid JSON")]
    [InlineData("{\"time\":1,\"unit\":\"a\"}\n{\"time\":2,\"unit\":\"b\"}\n", "log:2: this sample is of 'b'")]
    [InlineData("time,i5\n0,0.05\n", "log:2: channels.channel: BD81A74 has channels 1 to 4, not 5")]
    [InlineData("time,duty,vout\n0,60,23\n", "Did you mean 60%?")]
    [InlineData("time,speed\n0,60\n", "no column is a measurement")]
    public async Task A_bad_log_is_refused_with_its_place(string log, string error)
    {
        var run = await CliRun.RunAsync("diagnose", Board, folder.Write("log", log));

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(error, run.Error);
    }

    /// <returns>Each candidate's fault as JSON, the likeliest first.</returns>
    private static async Task<List<string>> DiagnoseAsync(string logPath)
    {
        var run = await CliRun.RunAsync("diagnose", Board, logPath, "--format", "json");
        Assert.True(run.ExitCode == 0, run.Error);
        var candidates = JsonElement.Parse(run.Output).GetProperty("candidates").EnumerateArray();
        return [.. candidates.Select(candidate => candidate.GetProperty("fault").GetRawText())];
    }
}
