using Twin.Actors.Circuit;
using Twin.Host.Formats.Captures;
using Twin.Tests.Support;

namespace Twin.Tests.Formats.Captures;

/// <summary>The layouts of data loggers: scanners, meters' buffers and files of segments.</summary>
public sealed class LoggerFileTests : IDisposable
{
    private const string Scanner = """
        Name:,Bench
        Channel,Name,Function,Range,Gain,Offset
        101,VCC,DC Voltage,Auto,1,0
        102,Air,Temp (Type K),None,1,0
        Scan  Control:,Start Action:,Immediately

        """;

    private const string Buffer = "Style,Standard\nCount,3\nBase Time Seconds,1773044100\n";
    private const string Segments = "LabVIEW Measurement|\nSeparator|Tab\n***End_of_Header***|\n|\n";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("benchlink.csv", "101 <VCC> (VDC)", new[] { 0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5 })]
    [InlineData("keithley.csv", "Reading", new[] { 0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75 })]
    [InlineData("labview-no-time-column.lvm", "Supply (V)", new[] { 0, 0.002, 0.004, 0.006, 0.008, 0.01, 0.012, 0.014 })]
    [InlineData("labview-own-times.lvm", "Supply", new[] { 0, 0.31, 1.2, 1.55, 1.9, 4.4, 4.7, 9.5 })]
    public void A_loggers_file_gives_its_supply_at_the_right_times(string file, string column, double[] seconds)
    {
        var capture = Capture.Open(Repo.PathTo($"Twin.Tests/Formats/Captures/Loggers/{file}"), new TimeHints());

        var readings = capture.Read([capture.Signals[0]]).ToList();

        Assert.Equal(column, capture.Signals[0].Header);
        Assert.Equal("V", capture.Signals[0].Unit?.Text);
        Assert.Equal([13.81, 13.79, 9.42, 8.15, 9.03, 11.6, 13.2, 13.77], readings.Select(reading => reading.Value));
        Assert.Equal(seconds, readings.Select(reading => reading.Ns / 1e9));
        Assert.Empty(capture.ListWarnings());
    }

    [Theory]
    // Over midnight, with alarms.
    [InlineData(
        Scanner + "Scan,Time,101 <VCC> (VDC),Alarm 101\n1,3/9/2026 11:59:59:750 PM,12,0\n2,3/10/2026 12:00:00:250 AM,9,1\n",
        "vcc", "0:12 0.5:9")]
    // Elapsed time.
    [InlineData(Scanner + "Scan,Time,101 (VDC)\n1,00:00:00:040,12\n2,00:00:01:540,9\n", "101", "0:12 1.5:9")]
    // A time for each channel.
    [InlineData(
        Scanner + "Scan,101 (Time stamp),101 (VDC),102 (Time stamp),102 (C)\n"
        + "1,19.03.2026 08:15:00:000,12,19.03.2026 08:15:00:100,24\n2,19.03.2026 08:15:01:000,9,19.03.2026 08:15:01:200,25\n",
        "102", "0.1:24 1.2:25")]
    [InlineData(
        Scanner + "Scan,101(Seconds),101(VDC),102(Seconds),102(C)\n1,0,12,0.1,24\n2,1,9,1.2,25\n", "102", "0.1:24 1.2:25")]
    // A second run, appended with its settings.
    [InlineData(
        Scanner + "Scan,Time,101 (VDC)\n1,08:00:00:000,12\n" + Scanner + "Scan,Time,101 (VDC)\n1,08:00:09:500,9\n",
        "101", "0:12 9.5:9")]
    [InlineData(
        Scanner + "Scan Sweep Time (Sec),Scan Number,101 (Vdc)- Battery\n"
        + "2026-03-19 08:15:00.100,1,12\n2026-03-19 08:15:00.600,2,9\n",
        "battery", "0:12 0.5:9")]
    public void A_scanners_layouts(string content, string column, string expected)
    {
        AssertReads(content, column, expected);
        AssertReads(content.Replace(',', '\t'), column, expected);
        AssertReads(content.Replace(',', ';'), column, expected);
    }

    [Theory]
    [InlineData("Reading,Unit,Relative Time\n12,Volt DC,0\n9,Volt DC,0.25\n", "Reading", "0:12 0.25:9")]
    [InlineData(
        "Index,Reading,Unit,Seconds,Fractional Seconds\n1,12,Volt DC,1773044100,.85\n2,9,Volt DC,1773044101,.1\n",
        "Reading", "0:12 0.25:9")]
    [InlineData(
        "Reading,Timestamp\n12,03/09/2026 08:15:00.850000000\n9,03/09/2026 08:15:01.100000000\n", "Reading", "0:12 0.25:9")]
    [InlineData(
        "Reading,Date,Time,Fractional Seconds\n12,03/09/2026,23:59:59,0.85\n9,03/10/2026,00:00:00,0.1\n", "1", "0:12 0.25:9")]
    [InlineData(
        "Reading,Unit,Channel,Relative Time\n12,Volt DC,101,0\n77,Fahrenheit,102,0.1\n9,Volt DC,101,1\n32,Fahrenheit,102,1.1\n",
        "102", "0.1:25 1.1:0")]
    [InlineData("Reading,Unit,Relative Time\n12,Volt DC,0\n0.4,Amp DC,1\n9,Volt DC,2\n", "Reading (Volt DC)", "0:12 2:9")]
    [InlineData("Reading,Unit,Value,Unit,Relative Time\n0.4,Amp DC,12,Volt DC,0\n0.5,Amp DC,9,Volt DC,1\n", "Value", "0:12 1:9")]
    [InlineData("Reading,Relative Time\n12,0\nStyle,Standard\nCount,1\nReading,Relative Time\n9,5\n", "Reading", "0:12 5:9")]
    public void A_meters_buffers(string content, string column, string expected)
    {
        AssertReads(Buffer + content, column, expected);
        AssertReads((Buffer + content).Replace(',', '\t'), column, expected);
    }

    [Theory]
    // No X values, with decimal points.
    [InlineData("X0|0|0\nDelta_X|0.002|0.002\n*\nX_Value|U (V)|LED rail|Comment\n|12.0|23.5\n|9.0|23.4|7\n", "0:23.5 0.002:23.4")]
    // A rate for each channel.
    [InlineData(
        "X0|0|0,5\nDelta_X|0,1|1,250\n*\nX_Value|U|LED rail|Comment\n|12,0|23,5\n|9,0|23,4\n|8,0\n", "0.5:23.5 1.75:23.4")]
    // An X column for each channel.
    [InlineData("Delta_X|1||1\n*\nX_Value|U|X_Value|LED rail\n0|12|0.5|23.5\n0.1|9|2|23.4\n0.2|8\n", "0.5:23.5 2:23.4")]
    // Segments whose X0 goes on.
    [InlineData(
        "X0|0\nDelta_X|0.1\n*\nX_Value|LED rail\n|1\n|2\n|\nX0|0.2\nDelta_X|0.5\n*\nX_Value|LED rail\n|3\n|4\n",
        "0:1 0.1:2 0.2:3 0.7:4")]
    // Segments that start again, over midnight.
    [InlineData(
        "Date|2026/03/09\nTime|23:59:59.2500000000000000001\n*\nX_Value|LED rail\n0|1\n0.1|2\n"
        + "Date|2026/03/10\nTime|00:00:04.25\n*\nX_Value|LED rail\n0|3\n0.1|4\n",
        "0:1 0.1:2 5:3 5.1:4")]
    [InlineData(
        "Y_Unit_Label|mV\n*\nX_Value|LED rail\n0|500\n***Start_Special***\n7|7\n***End_Special***\n1|600\n", "0:0.5 1:0.6")]
    public void A_file_of_segments(string content, string expected)
    {
        AssertReads(ToSegments(content, '\t'), "LED rail", expected);
        AssertReads(ToSegments(content, content.Contains(',') ? ';' : ','), "LED rail", expected);
    }

    [Theory]
    [InlineData("#N/A", "a spreadsheet's error")]
    [InlineData("#DIV/0!", "a spreadsheet's error")]
    [InlineData("#NV", "a spreadsheet's error")]
    [InlineData("#¡VALOR!", "a spreadsheet's error")]
    [InlineData("#Н/Д", "a spreadsheet's error")]
    [InlineData("Err:502", "a spreadsheet's error")]
    [InlineData("NaN", "not a number")]
    [InlineData("+9.90000000E+37", "a meter's overload")]
    [InlineData("-127.00", "-127 °C, which an unplugged probe gives")]
    public void A_bad_cell_loses_only_its_reading_and_is_counted(string cell, string cause)
    {
        var capture = Open($"air (°C),time,u\n{cell},0,12\n24,1,9\n{cell},2,8\n25,3,7\nTotal,,36\n");

        Assert.Equal("1:24 3:25", Read(capture, "air"));
        Assert.Equal("0:12 1:9 2:8 3:7", Read(capture, "u"));
        Assert.Equal(
            [
                $"{capture.Path}:6: 1 row is passed over: a total or another summary",
                $"{capture.Path}:2: air (°C): 2 readings are passed over, from this line on: {cause}",
            ],
            capture.ListWarnings());
    }

    [Fact]
    public void A_lost_reading_keeps_its_place_among_rows_that_are_timed_by_an_interval() =>
        Assert.Equal("0:12 2:9", Read(Open("Sample rate: 1 Hz\nu,i\n12,1\n#N/A,NaN\n9,1\n"), "u"));

    [Theory]
    [InlineData("Time,u\n08:15:00,1\n08:15:00,2\n08:15:01,3\n08:15:01,4\n", "gives several rows the same time")]
    [InlineData("Delta_X|1.000000\n*\nX_Value|u\n|1\n|2\n", "Delta_X may be only the default")]
    [InlineData("X0|0\n*\nX_Value|u\n0|1\n1|2\nX0|0\n*\nX_Value|u\n0|3\n", "joined on with no gap")]
    public void A_time_base_in_doubt_draws_a_warning(string content, string warning)
    {
        var capture = Open(content.Contains('|') ? ToSegments(content, '\t') : content);

        Read(capture, "u");

        Assert.Contains(warning, Assert.Single(capture.ListWarnings()));
    }

    [Theory]
    [InlineData("time,u,i\n0,12,1\ntime,i,u\n1,1,12\n", ":3: the columns change here")]
    [InlineData("X0|0\n*\nX_Value|u\n0|1\nX0|1\n*\nX_Value|i\n1|3\n", "the columns change here")]
    [InlineData("X0|0\n*\nX_Value|u\n|1\n", "the header gives no Delta_X")]
    [InlineData("X_Dimension|Frequency\n*\nX_Value|u\n0|1\n", "measured against 'Frequency', not time")]
    [InlineData("X0|0\n*\nX_Value|u\n0|1\nsoon|2\n2|3\n", "'soon' is not a time")]
    public void What_cannot_be_read_is_refused(string content, string error)
    {
        var text = content.Contains('|') ? ToSegments(content, '\t') : content;

        Assert.Contains(error, Assert.Throws<InputException>(() => Read(Open(text), "u")).Message);
    }

    [Fact]
    public async Task A_run_tells_of_the_readings_that_its_capture_lost()
    {
        folder.Write("trace.csv", "time,vcc\n0,12\n0.001,9.9e37\n0.002,11\n");
        var scenario = folder.Write(
            "s.yaml", "board: bd81a74-reference\nduration: 3ms\nsteps: [{ at: 0s, play: { file: trace.csv } }]");

        var run = await CliRun.RunAsync("run", scenario);

        Assert.Equal(0, run.ExitCode);
        Assert.Contains("trace.csv:3: vcc: 1 reading is passed over: a meter's overload", run.Error);
    }

    [Theory]
    [InlineData("benchlink.csv", "vout: VCC")]
    [InlineData("keithley.csv", "vout: Reading")]
    [InlineData("labview-own-times.lvm", "vout: Supply")]
    public async Task A_mapping_names_a_loggers_column_for_a_diagnosis(string file, string signal)
    {
        var log = Repo.PathTo($"Twin.Tests/Formats/Captures/Loggers/{file}");
        var mapping = folder.Write("mapping.yaml", $"signals: {{ {signal} }}");

        var run = await CliRun.RunAsync("diagnose", "bd81a74-reference", log, "--mapping", mapping);

        Assert.Contains("samples compared with the twin: 8 of 8", run.Output + run.Error);
    }

    private static string ToSegments(string content, char separator) =>
        (Segments + content.Replace("\n*\n", "\n***End_of_Header***\n")).Replace('|', separator);

    private static string Read(Capture capture, string name)
    {
        var node = new Scalar(new SourcePosition(file: null, line: 0), name);
        var column = Capture.ChooseColumn(node, capture.Signals, capture.Path);
        return string.Join(' ', capture.Read([column]).Select(each => $"{VirtualTime.ToSeconds(each.Ns):G9}:{each.Value:G9}"));
    }

    private Capture Open(string content) => Capture.Open(folder.Write("trace", content), new TimeHints());

    private void AssertReads(string content, string column, string expected)
    {
        var capture = Open(content);
        var readings = Read(capture, column);

        Assert.Equal(expected, readings);
        Assert.Empty(capture.ListWarnings());
    }
}
