using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>The E series of IEC 60063.</summary>
/// <param name="Hundredths">One decade: 470 is 4.7.</param>
internal sealed record PreferredValues(string Name, ImmutableArray<int> Hundredths)
{
    private const int DecadesEachWay = 3;

    public static PreferredValues E24 { get; } = new(
        "E24",
        [100, 110, 120, 130, 150, 160, 180, 200, 220, 240, 270, 300, 330, 360, 390, 430, 470, 510, 560, 620, 680, 750, 820, 910]);

    /// <summary>Every other E24 value, which is what coils and capacitors are stocked in.</summary>
    public static PreferredValues Stocked { get; } =
        E24 with { Hundredths = [.. E24.Hundredths.Where((_, index) => index % 2 == 0)] };

    public static PreferredValues E96 { get; } =
        new("E96", [.. Enumerable.Range(0, 96).Select(step => (int)Math.Round(100 * Math.Pow(10, step / 96.0)))]);

    /// <summary>The series' values round a given one, nearest first.</summary>
    public IEnumerable<double> Around(double value) =>
        Enumerable.Range((int)Math.Floor(Math.Log10(value)) - DecadesEachWay, (2 * DecadesEachWay) + 1)
            .SelectMany(decade => Hundredths.Select(step => Engineering.Round(step * Math.Pow(10, decade - 2), 3)))
            .OrderBy(candidate => Math.Abs(Math.Log(candidate / value)));
}
