using Twin.Actors.Chips;
using Twin.Actors.Readers.Chips;

namespace Twin.Host.ReadModel;

/// <summary>
/// Finds the units that a fleet command's <c>select</c> matches. Real units take no commands, so they are never selected.
/// </summary>
internal static class UnitSelector
{
    /// <param name="matches">What <see cref="CreateFilter"/> finds in the whole fleet.</param>
    /// <param name="seed">Decides which units make up a <c>percent</c>.</param>
    /// <exception cref="InputException">The chip is neither built in nor in the fleet.</exception>
    public static ImmutableArray<string> SelectUnits(UnitMatches matches, Selection select, ulong seed)
    {
        if (select.Chip is { } chip)
        {
            RequireKnownChip(matches.Chips, chip);
        }

        var units = matches.Units;
        if (select.Percent is not { } percent)
        {
            return units;
        }

        var shuffled = units.OrderBy(unit => Variation.DeriveSeed(seed, unit));
        return [.. shuffled.Take(CountForPercent(units.Length, percent))];
    }

    public static UnitFilter CreateFilter(Selection select) => new()
    {
        Source = UnitSource.Simulated,
        Chip = select.Chip,
        Health = select.Health is { } health ? [health] : [],
        Labels = select.Labels is { } labels ? [.. labels] : [],
    };

    private static void RequireKnownChip(ImmutableArray<string> chipsInFleet, string chip)
    {
        if (!ChipFile.BuiltInNames.Contains(chip) && !chipsInFleet.Contains(chip, StringComparer.OrdinalIgnoreCase))
        {
            var knownChips = chipsInFleet.Union(ChipFile.BuiltInNames);
            throw new InputException($"select.chip: {Spelling.Quote(chip)} is not known; {Spelling.Hint(chip, knownChips)}");
        }
    }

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
