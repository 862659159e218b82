using Twin.Host.Dashboard.Shell;
using Twin.Host.ReadModel;

namespace Twin.Host.Dashboard.Fleet;

/// <summary>What the fleet page shows, worked out from one snapshot of the fleet.</summary>
/// <param name="MatchingUnits">The units that pass the filter, in order of id.</param>
/// <param name="CountsByHealth">Over the whole fleet, indexed by the value of <see cref="Health"/>.</param>
/// <param name="Chips">The names of the whole fleet's chips, sorted.</param>
/// <param name="UnitToBreak">A healthy simulated unit to try a fault on, if there is one.</param>
internal sealed record FleetOverview(
    ImmutableArray<UnitState> MatchingUnits,
    ImmutableArray<int> CountsByHealth,
    ImmutableArray<string> Chips,
    string? UnitToBreak)
{
    public static ImmutableArray<Health> HealthsWorstFirst { get; } = [Health.Failed, Health.Degraded, Health.Offline, Health.Ok];

    public static FleetOverview Empty { get; } = Create([], new UnitFilter());

    public int FleetSize => CountsByHealth.Sum();

    public string Headline
    {
        get
        {
            if (FleetSize == 0)
            {
                return "There are no units yet";
            }

            var unhealthy = FleetSize - CountUnits(Health.Ok);
            if (unhealthy == 0)
            {
                return FleetSize == 1 ? "The one unit is healthy" : $"All {FleetSize:N0} units are healthy";
            }

            var verb = unhealthy == 1 ? "needs" : "need";
            return $"{unhealthy:N0} of {DisplayText.CountWithNoun(FleetSize, "unit")} {verb} attention";
        }
    }

    public static FleetOverview Create(IEnumerable<UnitState> fleet, UnitFilter filter)
    {
        var countsByHealth = new int[HealthsWorstFirst.Length];
        var chips = new HashSet<string>();
        var matchingUnits = ImmutableArray.CreateBuilder<UnitState>();
        string? unitToBreak = null;
        foreach (var state in fleet)
        {
            countsByHealth[(int)state.Health]++;
            chips.Add(state.Chip);
            if (filter.Matches(state))
            {
                matchingUnits.Add(state);
            }

            if (unitToBreak is null && IsReadyToBreak(state))
            {
                unitToBreak = state.Unit;
            }
        }

        return new FleetOverview(matchingUnits.DrainToImmutable(), [.. countsByHealth], [.. chips.Order()], unitToBreak);
    }

    public int CountUnits(Health health) => CountsByHealth[(int)health];

    /// <summary>One page of the matching units, by health and then by id.</summary>
    public ImmutableArray<UnitState> ListWorstFirst(int skip, int take)
    {
        var worstFirst = HealthsWorstFirst.SelectMany(health => MatchingUnits.Where(state => state.Health == health));
        return [.. worstFirst.Skip(skip).Take(take)];
    }

    /// <summary>One page of the matching units, with the fewest hours to L70 first.</summary>
    public ImmutableArray<UnitState> ListServiceFirst(int skip, int take) =>
        [.. ServiceOrder.Sort(MatchingUnits).Skip(skip).Take(take)];

    private static bool IsReadyToBreak(UnitState state) =>
        state is { Health: Health.Ok, Source: UnitSource.Simulated, Mode: Mode.Running };
}
