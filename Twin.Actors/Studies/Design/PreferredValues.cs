using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>An E series of standard part values, from IEC 60063.</summary>
/// <param name="Hundredths">The values of one decade: 470 is 4.7.</param>
internal sealed record PreferredValues(string Name, ImmutableArray<int> Hundredths)
{
    private const int DecadesEachWay = 3;
    private const int SignificantDigits = 3;

    public static PreferredValues E24 { get; } = new(
        "E24",
        [100, 110, 120, 130, 150, 160, 180, 200, 220, 240, 270, 300, 330, 360, 390, 430, 470, 510, 560, 620, 680, 750, 820, 910]);

    /// <summary>Every other E24 value, which is what coils and capacitors are stocked in. Reports call it E24 too.</summary>
    public static PreferredValues E12 { get; } =
        E24 with { Hundredths = [.. E24.Hundredths.Where((_, index) => index % 2 == 0)] };

    /// <summary>Value n is 10^(n / 96), to three digits.</summary>
    public static PreferredValues E96 { get; } =
        new("E96", [.. Enumerable.Range(0, 96).Select(step => (int)Math.Round(100 * Math.Pow(10, step / 96.0)))]);

    /// <summary>The series' values within three decades of a given one, the nearest by ratio first.</summary>
    public IEnumerable<double> ListNearest(double value)
    {
        var lowestDecade = (int)Math.Floor(Math.Log10(value)) - DecadesEachWay;
        var decades = Enumerable.Range(lowestDecade, (2 * DecadesEachWay) + 1);
        return decades.SelectMany(ListDecade).OrderBy(candidate => Math.Abs(Math.Log(candidate / value)));
    }

    private IEnumerable<double> ListDecade(int exponent) =>
        Hundredths.Select(
            hundredths => Engineering.RoundToSignificantDigits(hundredths * Math.Pow(10, exponent - 2), SignificantDigits));
}
