using Twin.Actors.Readers.Boards;
using Twin.Host.Formats.Logs;
using Twin.Tests.Support;

namespace Twin.Tests.Formats;

/// <summary>A JSON log holds whatever a live unit may send.</summary>
public sealed class JsonTelemetryLogTests
{
    private const string First = """{"time":1,"vout":23.4,"ambient":NaN}""";
    private const string Second = """{"time":2,"vout":9.9e37,"ambient":nan,"rssi":-61}""";
    private const string Third = """{"time":3,"vout":23.5,"ambient":-127}""";

    [Theory]
    [InlineData($"{First}\n{Second}\n{Third}\n")]
    [InlineData($"[\n{First},\n{Second},\n{Third}\n]")]
    [InlineData($"[{First},{Second},{Third}]")]
    [InlineData($"[{First},{Second}]\n[{Third}]\n")]
    [InlineData($"backlight/v1/units/a/telemetry {First}\nbacklight/v1/units/a/telemetry [{Second},{Third}]\n")]
    public void A_bad_reading_costs_only_itself_and_is_counted(string text)
    {
        using var folder = new TempFolder();
        var warnings = new List<string>();

        var samples = TelemetryLog.Read(folder.Write("log", text), BoardFile.Load("bd81a74-reference"), warnings.Add);

        Assert.Equal([23.4, null, 23.5], samples.Select(sample => sample.Vout));
        Assert.All(samples, sample => Assert.Null(sample.Ambient));
        Assert.Collection(
            warnings,
            warning => Assert.Contains("'rssi'", warning),
            warning => Assert.Contains("2 readings of ambient: NaN", warning),
            warning => Assert.Contains("1 reading of vout", warning),
            warning => Assert.Contains("1 reading of ambient: -127", warning));
    }
}
