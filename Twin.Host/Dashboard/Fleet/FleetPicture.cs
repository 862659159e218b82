using Twin.Host.Dashboard.Shell;
using Twin.Host.ReadModel;

namespace Twin.Host.Dashboard.Fleet;

/// <summary>What the fleet page shows, from one pass over the fleet.</summary>
/// <param name="Units">Those that the filter lets through, in order of id.</param>
/// <param name="Tally">By health, over the whole fleet.</param>
/// <param name="Breakable">A healthy simulated unit to try a fault on.</param>
internal sealed record FleetPicture(
    ImmutableArray<UnitState> Units, ImmutableArray<int> Tally, ImmutableArray<string> Chips, string? Breakable)
{
    /// <summary>From worst to best.</summary>
    public static ImmutableArray<Health> Healths { get; } = [Health.Failed, Health.Degraded, Health.Offline, Health.Ok];

    public static FleetPicture Empty { get; } = Of([], new UnitFilter());

    public int Total => Tally.Sum();

    public string Headline => (Total, Total - Tally[(int)Health.Ok]) switch
    {
        (0, _) => "There are no units yet",
        (1, 0) => "The one unit is healthy",
        (_, 0) => $"All {Total:N0} units are healthy",
        (_, var ill) => $"{ill:N0} of {Shell.Words.Count(Total, "unit")} {(ill == 1 ? "needs" : "need")} attention",
    };

    public static FleetPicture Of(ImmutableArray<UnitState> fleet, UnitFilter filter)
    {
        var tally = new int[Healths.Length];
        var chips = new HashSet<string>();
        string? breakable = null;
        foreach (var state in fleet)
        {
            tally[(int)state.Health]++;
            chips.Add(state.Chip);
            breakable ??= state is { Health: Health.Ok, Source: UnitSource.Simulated, Mode: Mode.Running } ? state.Unit : null;
        }

        return new FleetPicture(fleet.RemoveAll(state => !filter.Matches(state)), [.. tally], [.. chips.Order()], breakable);
    }

    public ImmutableArray<UnitState> WorstFirst(int skip, int take) =>
        [.. Healths.SelectMany(health => Units.Where(state => state.Health == health)).Skip(skip).Take(take)];
}
