using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Host.Formats.Logs;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Mappings.Suggestions;

/// <summary>The signal that one of a message's values seems to be, by its name, and its unit by its name or its size.</summary>
/// <param name="Conversion">The key that takes it to SI units, such as <c>unit: mV</c>; null if it is in them.</param>
internal sealed partial record SignalGuess(SampleField Field, OutlineValue Value, string? Conversion)
{
    /// <summary>At most one guess for each signal.</summary>
    /// <param name="channelCount">How many channels the board has.</param>
    public static List<SignalGuess> FindAll(IReadOnlyList<OutlineValue> values, int channelCount)
    {
        var named = values.Select(value => (Value: value, Signal: GuessName(value))).ToList();
        var countsFromZero = named.Exists(entry => entry.Signal?.StartsWith("channels.0.", StringComparison.Ordinal) == true);
        var shift = countsFromZero ? 1 : 0;
        var guesses = new List<SignalGuess>();
        foreach (var (value, signal) in named)
        {
            var name = ChannelNumber().Replace(signal ?? "", number => $"{int.Parse(number.Value) + shift}");
            if (SampleField.Find(name) is { } field && field.Channel <= channelCount && Suits(field, value))
            {
                guesses.Add(Create(field, value));
            }
        }

        return [.. guesses.DistinctBy(guess => guess.Field)];
    }

    public static SignalGuess Create(SampleField field, OutlineValue value) => new(field, value, GuessConversion(field, value));

    /// <summary>The last key of a path, in lower case and with only its letters and digits.</summary>
    public static string GetLastKey(string from) => TableColumn.ToKey(SplitLastKey(from).Name);

    private static TableColumn SplitLastKey(string from) =>
        TableColumn.FromHeader(UnitInCamelCase().Replace(from.Split('.', '/')[^1].Split('[')[0].Trim('"'), "_$0"));

    private static bool Suits(SampleField field, OutlineValue value)
    {
        if (field.Dimension is null)
        {
            return Cell.ParseFlag(value.Text) is not null;
        }

        var unit = value.OwnUnit ?? SplitLastKey(value.From).Unit;
        var isNumber = value.Number is not null || Cell.IsNumber(value.Text) || Cell.IsMissing(value.Text);
        return isNumber && (unit is null || unit.Dimension == field.Dimension);
    }

    /// <summary>Channels keep the numbers that the message gives them, which may count from 0.</summary>
    private static string? GuessName(OutlineValue value)
    {
        var key = GetLastKey(value.From);
        var dimension = (value.OwnUnit ?? SplitLastKey(value.From).Unit)?.Dimension;
        if (ChannelInPath().Match(value.From) is { Success: true } channel)
        {
            return LogColumnNames.FindField($"ch{channel.Groups["number"].Value}{key}") switch
            {
                // A monitor with several inputs, such as an INA3221, measures the supply beside each current.
                { } pin when key is "voltage" && !value.From.Contains("ch", StringComparison.OrdinalIgnoreCase) =>
                    pin is "channels.0.vpin" ? "vcc" : null,
                var name => name,
            };
        }

        return key switch
        {
            "pwm" or "dimmer" or "dim" or "dimming" or "brightness" => "pwm.duty",
            "freq" => "pwm.frequency",
            "vbus" or "vbat" or "vsupply" or "busvoltage" or "supplyvoltage" or "inputvoltage" or "battery" => "vcc",
            "voltage" or "volts" or "input" => "vcc",
            "rail" or "vrail" or "vled" or "vboost" or "boost" or "output" or "outputvoltage" or "railvoltage" => "vout",
            "supply" when dimension == Dimension.Amperes => "supply_current",
            "current" or "iin" or "icc" or "inputcurrent" or "supplycurrent" => "supply_current",
            "iled" or "led" or "ledcurrent" => "led_current",
            "air" or "airtemp" or "ambienttemperature" or "tempc" or "tempf" => "ambient",
            "fault" or "fail" or "fault1" => "fail1",
            "fault2" => "fail2",
            "power" or "enabled" or "on" => "en",
            _ => LogColumnNames.FindField(key),
        };
    }

    private static string? GuessConversion(SampleField field, OutlineValue value)
    {
        var size = Math.Abs(value.Number ?? 0);
        if (value is { IsUnitOnlyHint: true, OwnUnit: { } hinted })
        {
            return hinted is { Scale: 1, Zero: 0 } ? null : $"unit: \"{hinted.Text}\"";
        }

        if (value.OwnUnit is { } own && !(own.Text is "%" && size > 1))
        {
            return null;
        }

        if (SplitLastKey(value.From).Unit is { } unit && unit.Dimension == field.Dimension)
        {
            return unit is { Scale: 1, Zero: 0 } ? null : $"unit: \"{unit.Text}\"";
        }

        // No backlight has more than 100 V, 1 A in a string or 10 A in all.
        return field.Dimension switch
        {
            Dimension.Celsius when GetLastKey(value.From).EndsWith('f') => "unit: F",
            Dimension.Volts when size > 100 => "unit: mV",
            Dimension.Amperes when size > 10 || (field.Channel > 0 && size > 1) => "unit: mA",
            Dimension.Ratio when size > 255 => "scale: 1/1023",
            Dimension.Ratio when size > 100 => "scale: 1/255",
            Dimension.Ratio when size > 1 => "unit: \"%\"",
            _ => null,
        };
    }

    // channels[2].current, INA3221.Current[0], ch1.current
    [GeneratedRegex(@"\[(?<number>[0-9]{1,2})\]|(^|\.)(ch|channel|led|string)_?(?<number>[0-9]{1,2})\.", RegexOptions.IgnoreCase)]
    private static partial Regex ChannelInPath();

    [GeneratedRegex(@"(?<=^channels\.)[0-9]+")]
    private static partial Regex ChannelNumber();

    // railMv, currentMa, tempC
    [GeneratedRegex("(?<=[a-z0-9])(M[vVaA]|m[VA]|Pct|Percent|Hz)$")]
    private static partial Regex UnitInCamelCase();
}
