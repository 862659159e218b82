namespace Twin.Host.ReadModel;

/// <summary>Asks for one page of the units that match a filter, in natural order of id.</summary>
internal sealed record UnitQuery(UnitFilter Filter, int Offset, int Limit)
{
    /// <summary>The order is <see cref="ServiceOrder"/>, and only then by id.</summary>
    public bool IsByService { get; init; }

    /// <param name="states">In natural order of id.</param>
    public UnitPage Run(IEnumerable<KeptState> states)
    {
        if (IsByService)
        {
            var matches = states.Where(state => Filter.Matches(state.Outline)).ToList();
            var onPage = ServiceOrder.Sort(matches).Skip(Offset).Take(Limit);
            return new UnitPage([.. onPage.Select(state => state.Read())], matches.Count);
        }

        var page = ImmutableArray.CreateBuilder<UnitState>();
        var matchCount = 0;
        foreach (var state in states)
        {
            if (!Filter.Matches(state.Outline))
            {
                continue;
            }

            if (matchCount >= Offset && page.Count < Limit)
            {
                page.Add(state.Read());
            }

            matchCount++;
        }

        return new UnitPage(page.DrainToImmutable(), matchCount);
    }

    public UnitRank RankOf(UnitState state) =>
        IsByService ? new UnitRank(state.Unit, state.Life?.HoursToL70, state.Life?.Light) : new UnitRank(state.Unit);
}
