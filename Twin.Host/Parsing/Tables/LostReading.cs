using System.Text.RegularExpressions;
using Twin.Actors.Chips;

namespace Twin.Host.Parsing.Tables;

/// <summary>Knows what spreadsheets, meters and probes write into a cell in place of a reading that they did not get.</summary>
internal static partial class LostReading
{
    public const string Overload = "a meter's overload";

    /// <summary>SCPI writes infinity as 9.9e37, and not-a-number as 9.91e37. Single precision makes 9.8999e37 of them.</summary>
    private const double OverloadMagnitude = 9.89e37;

    /// <summary>What the usual library gives for a DS18B20 that does not answer.</summary>
    private const double UnpluggedCelsius = -127;

    /// <summary>Why a cell that holds no number has lost its reading; null for any other cell.</summary>
    public static string? FindCause(string text)
    {
        // Nearly every cell is a number, and need not be copied in lower case.
        if (text is "" or [>= '0' and <= '9' or '-' or '+', .., >= '0' and <= '9'] or [>= '0' and <= '9'])
        {
            return null;
        }

        if (IsErrorCell(text))
        {
            return "a spreadsheet's error";
        }

        return text.ToLowerInvariant().TrimStart('+', '-') switch
        {
            "nan" => "not a number",
            "inf" or "infinity" or "∞" or "ovld" or "ol" or "over" or "overload" or "overflow" or "overrange" => Overload,
            "unavailable" or "unknown" => "marked as unavailable",
            _ => null,
        };
    }

    /// <summary>Why a number is no reading; null when it is one.</summary>
    /// <param name="asWritten">Before its unit is applied.</param>
    public static string? FindCause(double asWritten, double inSi, Dimension? dimension)
    {
        if (IsOverload(asWritten))
        {
            return Overload;
        }

        var isUnplugged = dimension == Dimension.Celsius && Math.Abs(inSi - UnpluggedCelsius) < 1e-3;
        return isUnplugged ? "-127 °C, which an unplugged probe gives" : null;
    }

    public static bool IsOverload(double number) => Math.Abs(number) >= OverloadMagnitude;

    /// <summary>Whether it is <c>#N/A</c>, <c>#DIV/0!</c> or their like, in any language.</summary>
    public static bool IsErrorCell(string text) => text is ['#' or 'E' or 'F', ..] && ErrorCell().IsMatch(text);

    // In every language an error is in capitals, and ends in ! or ? but for #N/A (#N/D, #Н/Д, #NV) and a few that are one word.
    // LibreOffice also writes Err:502.
    [GeneratedRegex(
        @"^(#[¡¿]?\p{Lu}[\p{Lu}0-9/_. ]{0,30}[!?]|#\p{L}{1,2}/\p{L}{1,2}|(Err|Fehler) ?:[0-9]{3}"
        + "|#(NV|NA|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|NEDOSTUPNÝ|PUUDUB))$")]
    private static partial Regex ErrorCell();
}
