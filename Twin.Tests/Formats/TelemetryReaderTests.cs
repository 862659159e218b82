using System.Text;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing;

namespace Twin.Tests.Formats;

/// <summary>Reading the payload of a real unit's sample.</summary>
public sealed class TelemetryReaderTests
{
    [Fact]
    public void Reads_inputs_and_measurements_as_engineers_write_them()
    {
        var sample = Read("""
            { "time": 1, "vcc": -0.02, "en": "high", "pwm": { "duty": "60%" }, "fail1": "low", "fail2": 0, "vout": "23.4 V",
              "channels": [{ "current": "50mA" }, { "channel": 4, "vpin": 1, "current": null }] }
            """);

        Assert.Equal((0, true, 0.6), (sample.Vcc, sample.En, sample.Pwm?.Duty));
        Assert.Equal((true, false, 23.4), (sample.Fail1, sample.Fail2, sample.Vout));
        Assert.Equal([new(1, 0.05), new(4, null, 1)], sample.Channels?.ToList());
    }

    [Theory]
    [InlineData("""{ "frequency": 0, "duty": 0 }""", null, 0)]
    [InlineData("""{ "frequency": 200, "duty": 1.004 }""", 200.0, 1)]
    [InlineData("""{ "duty": -0.001 }""", null, 0)]
    public void Reads_PWM_as_a_counter_measures_it(string pwm, double? frequency, double duty) =>
        Assert.Equal(new PwmChange(frequency, duty), Read($$"""{ "time": 1, "pwm": {{pwm}} }""").Pwm);

    [Theory]
    [InlineData("\"2026-01-05T12:00:00.25Z\"")]
    [InlineData("\"2026-01-05T13:00:00.250000+01:00\"")]
    [InlineData("\"2026-01-05 12:00:00.25\"")]
    [InlineData("1767614400.25")]
    [InlineData("1767614400250")]
    public void Reads_a_time_in_any_usual_form_as_UTC(string time)
    {
        var read = Read($$"""{ "time": {{time}} }""").Time;

        Assert.Equal((new DateTime(2026, 1, 5, 12, 0, 0, 250), DateTimeKind.Utc), (read, read.Kind));
    }

    [Theory]
    [InlineData("""{ "vout": 23 }""", "'time' is missing")]
    [InlineData("""{ "time": "noon" }""", "time: expected a time like")]
    [InlineData("""{ "time": 1e27 }""", "time: expected a time like")]
    [InlineData("""{ "time": 1, "vuot": 23 }""", "did you mean 'vout'?")]
    [InlineData("""{ "time": 1, "rssi": -50 }""", "rssi: unknown key; the choices are time, vcc,")]
    [InlineData("""{ "time": 1, "pwm": { "duty": 50 } }""", "Did you mean 50%?")]
    [InlineData("""{ "time": 1, "vout": "NaN" }""", "vout: 'NaN' is not a finite number")]
    [InlineData("""{ "time": 1, "channels": [{ "current": 50 }] }""", "channels.1.current: '50' is not possible")]
    [InlineData("""{ "time": 1, "channels": [{ "channel": 2 }, { "channel": 2 }] }""", "channel 2 is given twice")]
    [InlineData("""{ "time": 1, """, "not valid JSON")]
    public void Says_what_is_wrong(string json, string error) =>
        Assert.Contains(error, Assert.Throws<InputException>(() => Read(json)).Message);

    private static TelemetrySample Read(string json) => TelemetryReader.Read(Encoding.UTF8.GetBytes(json));
}
