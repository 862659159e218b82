using Twin.Actors.Chips;
using Twin.Actors.Readers.Chips;

namespace Twin.Host.ReadModel;

/// <summary>
/// Finds the units that a fleet command's <c>select</c> matches. Real units take no commands, so they are never selected.
/// </summary>
internal static class UnitSelector
{
    /// <param name="seed">Decides which units make up a <c>percent</c>.</param>
    /// <exception cref="InputException">The chip is neither built in nor in the fleet.</exception>
    public static ImmutableArray<string> SelectUnits(FleetView view, Selection select, ulong seed)
    {
        if (select.Chip is { } chip)
        {
            RequireKnownChip(view, chip);
        }

        var matches = view.Query(CreateFilter(select)).Units;
        ImmutableArray<string> units = [.. matches.Select(state => state.Unit).OfType<string>()];
        if (select.Percent is not { } percent)
        {
            return units;
        }

        var shuffled = units.OrderBy(unit => Variation.DeriveSeed(seed, unit));
        return [.. shuffled.Take(CountForPercent(units.Length, percent))];
    }

    private static void RequireKnownChip(FleetView view, string chip)
    {
        if (ChipFile.BuiltInNames.Contains(chip))
        {
            return;
        }

        var unitsWithChip = view.Query(new UnitFilter { Chip = chip }, limit: 0).Total;
        if (unitsWithChip == 0)
        {
            var knownChips = view.AllStates().Select(state => state.Chip).Union(ChipFile.BuiltInNames);
            throw new InputException($"select.chip: {Spelling.Quote(chip)} is not known; {Spelling.Hint(chip, knownChips)}");
        }
    }

    private static UnitFilter CreateFilter(Selection select) => new()
    {
        Source = UnitSource.Simulated,
        Chip = select.Chip,
        Health = select.Health is { } health ? [health] : [],
        Labels = select.Labels is { } labels ? [.. labels] : [],
    };

    /// <summary>Rounds to the nearest whole unit, but any percentage above 0 gives at least one.</summary>
    private static int CountForPercent(int unitCount, double percent)
    {
        if (percent == 0)
        {
            return 0;
        }

        var rounded = (int)Math.Round(unitCount * percent / 100, MidpointRounding.AwayFromZero);
        return Math.Max(1, rounded);
    }
}
