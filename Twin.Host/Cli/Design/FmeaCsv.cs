using Twin.Actors.Studies.Fmea;

namespace Twin.Host.Cli.Design;

/// <summary>
/// Writes an FMEA as CSV. No cell holds a user's text or begins with a sign, so a spreadsheet finds no formula in it. That is
/// why a string's drift is given as a factor, and not in volts.
/// </summary>
internal static class FmeaCsv
{
    private const string Header = "fault,channel,leds,part,detected,protection,fail1,fail2,delay,first_flag,brightness,effect,"
        + "value,factor,power_up_detected,power_up_delay,power_up_brightness,dimmed_detected,dimmed_delay,dimmed_brightness,"
        + "unflagged_in,warnings,fit";

    public static void Write(TextWriter output, FmeaReport report)
    {
        output.WriteLine(Header);
        foreach (var row in report.Rows)
        {
            output.WriteLine(string.Join(',', ListCells(row)));
        }
    }

    private static string?[] ListCells(FmeaRow row) =>
    [
        row.Fault.Kind.Wire(),
        $"{row.Fault.Channel}",
        $"{row.Fault.Leds}",
        row.Fault.Part?.Wire(),
        FormatBoolean(row.Detected),
        row.Protection?.Wire(),
        FormatBoolean(row.Fail1),
        FormatBoolean(row.Fail2),
        $"{row.Delay:0.#########}",
        $"{row.FirstFlag:0.#########}",
        $"{row.Brightness:0.####}",
        $"\"{row.Effect}\"",
        $"{row.Fault.Value:G9}",
        $"{row.DriftFactor}",
        .. ListCells(row.Conditions.PowerUp),
        .. ListCells(row.Conditions.Dimmed),
        string.Join(' ', row.UnflaggedIn.Select(condition => condition.Wire())),
        string.Join(' ', row.Warnings),
        $"{row.Fit}",
    ];

    private static string?[] ListCells(ConditionResult result) =>
        [FormatBoolean(result.Detected), $"{result.Delay:0.#########}", $"{result.Brightness:0.######}"];

    private static string? FormatBoolean(bool? value) => value?.ToString().ToLowerInvariant();
}
