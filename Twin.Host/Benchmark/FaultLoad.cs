namespace Twin.Host.Benchmark;

/// <summary>
/// New faults at a steady rate, unit after unit. A unit whose turn comes again is first repaired, and reset by EN.
/// </summary>
internal static class FaultLoad
{
    /// <summary>The least time between two faults on one unit: it must latch, be repaired and start again.</summary>
    public const double RoundSeconds = 4;

    private const double RepairSeconds = 2;
    private const double EnableSeconds = 1.5;

    private static readonly UnitCommand Repair = new() { Clear = Clearing.All, Set = new InputChange { En = false } };
    private static readonly UnitCommand Enable = new() { Set = new InputChange { En = true } };

    public static int Count(BenchPlan plan) => (int)(plan.FaultsPerSecond * plan.Duration.TotalSeconds);

    public static IEnumerable<(double At, string Unit, UnitCommand Command)> Timetable(
        BenchPlan plan, ImmutableArray<string> units) =>
        Enumerable.Range(0, Count(plan)).SelectMany<int, (double At, string, UnitCommand)>(index =>
        {
            var (at, unit) = (index / plan.FaultsPerSecond, units[index % units.Length]);
            var fault = (at, unit, new UnitCommand { Inject = BenchFleet.SteadyFault(index) });
            return index < units.Length
                ? [fault]
                : [(at - RepairSeconds, unit, Repair), (at - EnableSeconds, unit, Enable), fault];
        }).OrderBy(step => step.At);

    public static async Task RunAsync(BenchPlan plan, ImmutableArray<string> units, BenchClient client, SendSchedule pace)
    {
        foreach (var (at, unit, command) in Timetable(plan, units))
        {
            await pace.UntilAsync(at);
            if (command.Inject is not null)
            {
                client.Ledger.ExpectFail(unit);
            }

            await client.SendAsync(unit, command);
        }

        await pace.UntilAsync(plan.Duration.TotalSeconds);
    }
}
