namespace Twin.Host.Mqtt.Broker;

/// <summary>The units whose states some topic filters match. A filter names one unit, or matches all units or none.</summary>
internal sealed class StateInterest
{
    /// <summary>Where a state's topic has the unit, counting from 0.</summary>
    private const int UnitLevel = 3;

    private readonly HashSet<string> namedUnits = [];

    public bool HasAllUnits { get; private set; }

    public IReadOnlySet<string> NamedUnits => namedUnits;

    public static StateInterest FromFilters(IEnumerable<string> filters)
    {
        var interest = new StateInterest();
        foreach (var filter in filters)
        {
            var level = filter.Split('/').ElementAtOrDefault(UnitLevel);
            var namedUnit = level is "+" or "#" ? null : level;
            if (!BusSubscription.Matches(filter, Topics.State(namedUnit ?? "any")))
            {
                continue;
            }

            if (namedUnit is null)
            {
                interest.HasAllUnits = true;
            }
            else
            {
                interest.namedUnits.Add(namedUnit);
            }
        }

        return interest;
    }

    public bool Includes(string unit) => HasAllUnits || namedUnits.Contains(unit);

    /// <summary>Adds another's units. Past <paramref name="maxNamedUnits"/>, it takes in all units and keeps no names.</summary>
    public void Add(StateInterest other, int maxNamedUnits)
    {
        namedUnits.UnionWith(other.namedUnits);
        HasAllUnits |= other.HasAllUnits || namedUnits.Count > maxNamedUnits;
        if (HasAllUnits)
        {
            namedUnits.Clear();
        }
    }
}
