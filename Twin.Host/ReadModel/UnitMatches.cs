namespace Twin.Host.ReadModel;

/// <summary>Every unit that matches a filter, without its state, and a few facts that the same pass gives.</summary>
/// <param name="Units">In natural order.</param>
/// <param name="Healths">The value of each unit's <see cref="Health"/>.</param>
/// <param name="HasLife">Whether any of them has a figure for its life.</param>
/// <param name="Chips">The names of the chips of all units, matching or not, sorted.</param>
/// <param name="FirstSound">The first of all units that is simulated, running and healthy, if there is one.</param>
internal sealed record UnitMatches(
    ImmutableArray<string> Units, byte[] Healths, bool HasLife, ImmutableArray<string> Chips, string? FirstSound)
{
    /// <param name="states">In natural order of id.</param>
    public static UnitMatches Find(IEnumerable<KeptState> states, UnitFilter filter)
    {
        var units = ImmutableArray.CreateBuilder<string>();
        List<byte> healths = [];
        HashSet<string> chips = [];
        var hasLife = false;
        string? firstSound = null;
        string? lastChip = null;
        foreach (var state in states)
        {
            var outline = state.Outline;
            if (outline.Chip != lastChip)
            {
                chips.Add(outline.Chip);
                lastChip = outline.Chip;
            }

            if (firstSound is null && outline is { Health: Health.Ok, Source: UnitSource.Simulated, Mode: Mode.Running })
            {
                firstSound = outline.Unit;
            }

            if (filter.Matches(outline))
            {
                units.Add(outline.Unit);
                healths.Add((byte)outline.Health);
                hasLife |= outline.Life is not null;
            }
        }

        return new UnitMatches(units.DrainToImmutable(), [.. healths], hasLife, [.. chips.Order()], firstSound);
    }

    /// <summary>Puts the nodes' matches together.</summary>
    public static UnitMatches Merge(UnitMatches[] parts)
    {
        if (parts is [var only])
        {
            return only;
        }

        var places = SortedLists.Merge([.. parts.Select(part => part.Units)], NaturalOrder.Instance).ToList();
        return new UnitMatches(
            [.. places.Select(place => parts[place.List].Units[place.Index])],
            [.. places.Select(place => parts[place.List].Healths[place.Index])],
            parts.Any(part => part.HasLife),
            [.. parts.SelectMany(part => part.Chips).Distinct().Order()],
            parts.Select(part => part.FirstSound).OfType<string>().Min(NaturalOrder.Instance));
    }
}
