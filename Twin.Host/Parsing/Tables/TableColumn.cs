using System.Text.RegularExpressions;

namespace Twin.Host.Parsing.Tables;

/// <summary>A column of a table, with what its header says.</summary>
/// <param name="Index">Its place in a row, from 0.</param>
/// <param name="Header">As written: <c>Voltage (mV)</c>. Empty in a file with no header.</param>
/// <param name="Name">The header without its unit: <c>Voltage</c>.</param>
/// <param name="UnitsRowCell">Its cell in the row of units under the header, if there is one.</param>
internal sealed partial record TableColumn(int Index, string Header, string Name, UnitSymbol? Unit, string UnitsRowCell = "")
{
    /// <summary>Whether <c>1,234</c> in this column is a fraction.</summary>
    public bool UsesDecimalComma { get; init; }

    /// <summary>
    /// The name in lower case with only its letters and digits, so that <c>PWM duty</c> and <c>pwm_duty</c> are alike.
    /// </summary>
    public string Key { get; } = ToKey(Name);

    /// <summary>A scanner's number for the channel: the 101 of <c>101 &lt;VCC&gt; (VDC)</c>. Empty for other columns.</summary>
    public string Channel { get; init; } = "";

    /// <summary>What the user called that channel: <c>VCC</c>.</summary>
    public string Label { get; init; } = "";

    /// <summary>What messages call it.</summary>
    public string Title => Header.Length > 0 ? Header : $"column {Index + 1}";

    public static string ToKey(string name) =>
        string.Concat(Cell.RemoveTypography(name).Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>Splits a header into a name and a unit. A unit in the row of units wins over the header's.</summary>
    public static TableColumn FromHeader(string header, int index = 0, string unitsRowCell = "")
    {
        header = Cell.RemoveTypography(header);
        var unitBelow = UnitSymbol.Find(unitsRowCell);
        if (ScannerChannel().Match(header) is { Success: true } scanned)
        {
            var unit = unitBelow ?? UnitSymbol.FindMeterUnit(scanned.Groups["unit"].Value);
            var name = unit is null ? header : scanned.Groups["name"].Value;
            return new TableColumn(index, header, name, unit, unitsRowCell)
            {
                Channel = scanned.Groups["channel"].Value,
                Label = scanned.Groups["label"].Value.Trim(),
            };
        }

        var match = NameAndUnit().Match(header);
        var unitInHeader = match.Success ? UnitSymbol.Find(match.Groups["unit"].Value) : null;
        if (unitInHeader is null || EndsInNameNotUnit(match))
        {
            return new TableColumn(index, header, Name: header, unitBelow, unitsRowCell);
        }

        return new TableColumn(index, header, match.Groups["name"].Value, unitBelow ?? unitInHeader, unitsRowCell);
    }

    /// <summary>PicoScope's <c>Channel A</c> is not in amperes, nor is SPICE's <c>V(a)</c>; <c>Current (A)</c> is.</summary>
    private static bool EndsInNameNotUnit(Match header)
    {
        var isAmbiguousLetter = header.Groups["unit"].Value.ToUpperInvariant() is "A" or "C" or "F" or "H" or "K";
        var isInBrackets = header.Groups["bracket"].Success;
        var looksLikeSpice = header.Groups["name"].Length == 1;
        return isAmbiguousLetter && (!isInBrackets || looksLikeSpice);
    }

    // BenchLink's 101 <VCC> (VDC) and 101 (VDC), and BenchVue's 101 (Vdc)- VCC.
    [GeneratedRegex(@"^(?<name>(?<channel>[0-9]{3,4})( ?<(?<label>[^<>]*)>)?)( ?\((?<unit>[^()]+)\)( ?-(?<label>.*))?)?$")]
    private static partial Regex ScannerChannel();

    // Voltage (mV), Time [s], time in ms, U / V, vcc_mv, Batt V.
    [GeneratedRegex(@"^(?<name>.{1,200}?)(\s?(?<bracket>[(\[])(?<unit>[^()\[\]]+)[)\]]|( in | / |[_/ ])(?<unit>[^\s_/]+))$")]
    private static partial Regex NameAndUnit();
}
