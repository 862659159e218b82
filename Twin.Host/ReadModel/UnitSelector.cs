using Twin.Actors.Chips;
using Twin.Host.Formats.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.ReadModel;

/// <summary>Turns a fleet command's <c>select</c> into units. Real units take no commands, so none is picked.</summary>
internal static class UnitSelector
{
    /// <param name="seed">Decides which units make up a <c>percent</c>.</param>
    /// <exception cref="InputException">The chip is neither built in nor in the fleet.</exception>
    public static ImmutableArray<string> Pick(FleetView view, Selection select, ulong seed)
    {
        if (select.Chip is { } chip && !ChipFile.BuiltInNames.Contains(chip)
            && view.Query(new UnitFilter { Chip = chip }, limit: 0).Total == 0)
        {
            var known = view.All().Select(state => state.Chip).Union(ChipFile.BuiltInNames);
            throw new InputException($"select.chip: {Spelling.Quote(chip)} is not known; {Spelling.Hint(chip, known)}");
        }

        var filter = new UnitFilter
        {
            Source = UnitSource.Simulated,
            Chip = select.Chip,
            Health = select.Health is { } health ? [health] : [],
            Labels = select.Labels is { } labels ? [.. labels] : [],
        };
        ImmutableArray<string> units = [.. view.Query(filter).Units.Select(state => state.Unit).OfType<string>()];
        return select.Percent is { } percent
            ? [.. units.OrderBy(unit => Variation.SeedFor(seed, unit)).Take(Share(units.Length, percent))]
            : units;
    }

    /// <summary>To the nearest unit, and at least one unless none was asked for.</summary>
    private static int Share(int count, double percent) =>
        percent == 0 ? 0 : Math.Max(1, (int)Math.Round(count * percent / 100, MidpointRounding.AwayFromZero));
}
