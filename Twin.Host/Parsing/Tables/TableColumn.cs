using System.Text.RegularExpressions;

namespace Twin.Host.Parsing.Tables;

/// <param name="Header">As written: <c>Voltage (mV)</c>. Empty in a file with no header.</param>
/// <param name="Name">The header without its unit: <c>Voltage</c>.</param>
/// <param name="Under">Its cell in the row of units under the header, if there is one.</param>
internal sealed partial record TableColumn(int Index, string Header, string Name, UnitSymbol? Unit, string Under = "")
{
    public bool DecimalComma { get; init; }

    /// <summary>
    /// The name in lower case with only its letters and digits, so that <c>PWM duty</c> and <c>pwm_duty</c> are alike.
    /// </summary>
    public string Key { get; } = KeyOf(Name);

    public string Title => Header.Length > 0 ? Header : $"column {Index + 1}";

    public static string KeyOf(string name) => string.Concat(Cell.Tidy(name).Where(char.IsLetterOrDigit)).ToLowerInvariant();

    public static TableColumn Of(int index, string header, string under = "")
    {
        header = Cell.Tidy(header);
        var match = WithUnit().Match(header);
        var unit = match.Success ? UnitSymbol.Find(match.Groups["unit"].Value) : null;

        // "Channel A", "phase_c" and SPICE's "V(a)" end in a name, not a unit.
        var named = match.Groups["unit"].Value.ToUpperInvariant() is "A" or "C" or "F" or "H" or "K"
            && (!match.Groups["bracket"].Success || match.Groups["name"].Length == 1);
        return unit is null || named
            ? new(index, header, header, UnitSymbol.Find(under), under)
            : new(index, header, match.Groups["name"].Value, UnitSymbol.Find(under) ?? unit, under);
    }

    [GeneratedRegex(@"^(?<name>.{1,200}?)(\s?(?<bracket>[(\[])(?<unit>[^()\[\]]+)[)\]]|( in | / |[_/ ])(?<unit>[^\s_/]+))$")]
    private static partial Regex WithUnit();
}
