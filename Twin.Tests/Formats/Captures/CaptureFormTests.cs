using System.Text;
using static Twin.Tests.Formats.Captures.CaptureCommands;

namespace Twin.Tests.Formats.Captures;

/// <summary>One small trace, 12 V to 9.5 V to 11 V at steps of a second, in the forms in which instruments save traces.</summary>
public sealed class CaptureFormTests
{
    private static readonly string[] Dip = ["0ms vcc 12", "0ms vcc 9.5 in 1000ms", "1000ms vcc 11 in 1000ms"];

    [Theory]
    // Our own waveform.
    [InlineData("time,vcc,vout\n0,12,1\n1,9.5,1\n2,11,1\n", "")]
    // LTspice.
    [InlineData("time\tV(in)\n0.0e+00\t1.2e+01\n1.0e+00\t9.5e+00\n2.0e+00\t1.1e+01\n", "vcc: V(in)")]
    // MegaSquirt: titles, then a header and a row of units.
    [InlineData(
        "\"ECU log\"\n\"Date: today\"\nTime\tRPM\tBatt V\ns\tRPM\tv\n71.5\tNaN\t12\n72.5\t0\t9.5\n73.5\t0\t11\n", "vcc: Batt V")]
    // Keysight: the headers are numbers.
    [InlineData(
        "x-axis,1,2\nsecond,Volt,Volt\n-1.0E+00,+0,+12.0E+00\n+0.0E+00,+0,+9.5E+00\n+1.0E+00,+0,+11E+00\n+2E+00,,\n", "vcc: 2")]
    // Rigol DS1000Z: a row counter, with the time base in the header.
    [InlineData("X,CH1,CH2,Start,Increment,\r\nSequence,Volt,Volt,-1e+00,1e+00\r\n0,12,0,\r\n1,9.5,0,\r\n2,11,0,\r\n", "vcc: 1")]
    // Rigol DS1000E: X is in seconds.
    [InlineData("X,CH1,\r\nSecond,Volt,\r\n-1,1.2e+01,\r\n0,9.5e+00,\r\n1,1.1e+01,\r\n", "vcc: ch1")]
    // Tektronix MDO: settings above the header.
    [InlineData("Model,ABC\nFirmware,1.10\n\nSample Interval,1,\nScale,2,2\n,,\nLabel,,\nTIME,CH1,CH2\n0,12,5\n1,9.5,5\n2,11,5\n",
        "vcc: CH1")]
    // PicoScope.
    [InlineData("Time,Channel A\n(ms),(mV)\n\n-1000,12000\n0,9500\n1000,11000\n", "vcc: Channel A")]
    // A German spreadsheet.
    [InlineData("Zeit [ms];U [V]\n0;12,0\n1000;9,5\n2000;11,0\n", "vcc: U")]
    // Loggers: a date beside a time of day, and Unix time in milliseconds.
    [InlineData("Date,Time,Supply\n31/12/2025,23:59:59,12\n01/01/2026,00:00:00,9.5\n01/01/2026,00:00:01,11\n", "vcc: 1")]
    [InlineData("ts,u\n1767225600000,12\n1767225601000,9.5\n1767225602000,11\n", "vcc: u")]
    // No header.
    [InlineData("# a remark\n0   12\n1   9.5\n2   11\nend of record\n", "vcc: 1, time_unit: s")]
    [InlineData("0.5,12\n1.5,9.5\n2.5,11\n", "vcc: 1")]
    // The time base is among the settings.
    [InlineData("Sample rate: 1 Hz\nCH1,CH2\n12,0\n9.5,0\n11,0\n", "vcc: CH1")]
    [InlineData("CH1V,t0 = -1e+00,tInc = 1e+00\n12,,\n9.5,,\n11,,\n", "vcc: 1")]
    [InlineData("Horizontal Units,ms\nTIME,CH1\n0,12\n1000,9.5\n2000,11\n", "vcc: 1")]
    // Settings beside the first rows.
    [InlineData(
        "Length,3,,0.5,12,\nInterval,1,,1.5,9.5,\n,,,2.5,11,\n,,,3.5,11,\n,,,4.5,11,\n,,,5.5,11,\n,,,6.5,11,\n", "vcc: 1")]
    // The step says what the file does not.
    [InlineData("supply\n12\n9.5\n11\n", "vcc: supply, interval: 1s")]
    [InlineData("adc,stamp\n1200,0\n950,1000\n1100,2000\n", "vcc: { column: adc, scale: 0.01 }, time: stamp, time_unit: ms")]
    public void Each_form_reads_alike(string content, string keys) => Assert.Equal(Dip, Play(content, keys));

    [Fact]
    public void A_loggers_UTF_16_with_quoted_decimal_commas_dates_and_ragged_rows()
    {
        const string Text = """
            "Index","Timestamp","Voltage(V)","Logger Name"
            "0","03.02.2025 09:15:59","12,00","Bench"
            "1","03.02.2025 09:16:00","9,50"
            "2","03.02.2025 09:16:01","11,00"
            """;

        Assert.Equal(Dip, Play([.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Text)], "vcc: 1"));
    }

    [Fact]
    public void A_Latin_1_degree_sign_marks_Fahrenheit() => Assert.Equal(
        ["0ms ambient 0", "0ms ambient 100 in 1000ms"],
        Play(Encoding.Latin1.GetBytes("Time\tAir\ns\t°F\n0\t32\n1\t212\n"), "ambient: air"));

    [Fact]
    public void A_value_change_dump_holds_each_value()
    {
        const string Dump = """
            $date today $end
            $comment #9 is no time $end
            $timescale 100us $end
            $scope module top $end
            $var wire 1 # pwm $end
            $var wire 1 $ en $end
            $var real 64 b vcc $end
            $var wire 4 % bus [3:0] $end
            $upscope $end
            $enddefinitions $end
            #10
            $dumpvars x# 1$ r12 b b0000 % $end
            #20 1# r9.5 b
            #35
            0#
            b1010 % 0$
            """;

        Assert.Equal(
            ["0ms vcc 12", "0ms en high", "1ms vcc 9.5", "1ms duty 1", "2.5ms en low", "2.5ms duty 0"], Play(Dump, ""));
        Assert.Equal(["0ms ambient 0", "2.5ms ambient 10"], Play(Dump, "ambient: bus"));
    }

    [Theory]
    [InlineData("time,a,b\n0,1,2\n1,1,2\n", "", "set vcc, pwm, en or ambient to the column that drives it; ", "has 1 'a', 2 'b'")]
    [InlineData("time,Batt V\n0,1\n1,1\n", "vcc: Bat V", "no column 'Bat V'", "did you mean 'Batt V'?")]
    [InlineData("time,a,a\n0,1,2\n1,1,2\n", "vcc: a", "several columns named 'a'", "give the place")]
    [InlineData("n,u\n0,12\n1,9\n2,11\n", "vcc: u", "no column is marked as the time", "1 'n', 2 'u', or set interval")]
    [InlineData("time,u\n0,12\n2,9\n1,11\n", "vcc: u", "trace:4: the time goes back by 1 s", "oldest first")]
    [InlineData("time,u\n0,12\n1,1x2\n2,11\n", "vcc: u", "trace:3: u: '1x2'", "is not a number")]
    [InlineData("time,u\n0,12\n1,12\n,11\n", "vcc: u", "trace:4: time:", "values but no time")]
    [InlineData("time,u\nsoon,12\n1,9\n2,11\n", "vcc: u", "trace:2: time:", "'soon' is not a time")]
    [InlineData("Timestamp,u\n45730.38,12\n45730.39,9\n", "vcc: u", "may be seconds or a date", "s or days")]
    [InlineData("time,u\n0,12\n1,9,5\n2,11\n", "vcc: u", "trace:3:", "more cells than the header")]
    [InlineData("time,u\n0,12000\n1,950\n", "vcc: u", "trace:2: u: '12000' is not possible", "give its scale")]
    [InlineData("time,I (mA)\n0,12\n1,9\n", "vcc: 1", "is in mA, where V is wanted", "scale")]
    [InlineData("time,duty\n0,0.5\n1,0.25\n", "pwm: duty", "'duty' looks like a duty", "threshold")]
    [InlineData("time,u\n0,\n1,\n", "vcc: u", "'u' holds no values", "test.yaml:1: vcc")]
    [InlineData("time,u\n0,1\n1,2\n", "vdd: u", "unknown key", "test.yaml:1: vdd")]
    [InlineData("$var wire 1 ! a $end\n$enddefinitions $end\n#0 1!\n", "pwm: a", "no $timescale", "set time_unit")]
    [InlineData("PK\u0003\u0004\0\0\0binary", "vcc: 1", "not a text file", "export it as CSV")]
    [InlineData("", "vcc: 1", "trace", "the file is empty")]
    public void What_is_wrong_or_ambiguous_is_refused_with_the_place_and_the_remedy(
        string content, string keys, string expected, string alsoExpected)
    {
        var refusal = PlayExpectingRefusal(content, keys);

        Assert.Contains(expected, refusal);
        Assert.Contains(alsoExpected, refusal);
    }
}
