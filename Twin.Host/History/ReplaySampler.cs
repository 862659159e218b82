using Twin.Actors.Circuit;
using Twin.Actors.Fleets;
using Twin.Actors.Mirrors;
using Twin.Actors.Units;

namespace Twin.Host.History;

/// <summary>
/// Runs one replay and reads the unit's state along it: at the start of each step, at each command, whenever a block is due to
/// act, and every millisecond while VOUT moves. Each value stands until the next, and the mean is weighted by that time.
/// </summary>
internal sealed class ReplaySampler(UnitEngine engine, UnitReplay replay, HistoryQuery query, CancellationToken cancellation)
    : IDisposable
{
    private const long MovingRailIntervalNs = 1000 * VirtualTime.Microsecond;

    /// <summary>After this many, only steps and commands are read, so that a unit that never settles costs no more.</summary>
    private const int MaxExtraReadings = 10_000;

    /// <summary>A bucket's count is its weight in the mean, in these parts of a step.</summary>
    private const int WeightsPerStep = 1_000_000;

    private const int CommandsPerAdvance = 50;

    private readonly UnitLease unit = engine.Begin(replay.Begin);
    private readonly Queue<TimedCommand> commands = new(replay.Commands);
    private int extraReadings;

    public SignalSeries Series { get; } = new();

    /// <summary>Samples the part of a stretch that the query asks for. Stretches must come in order.</summary>
    public async Task SampleAsync(RunningStretch stretch)
    {
        var atNs = Math.Max(stretch.ToUnitNs(query.FromUs), stretch.FromNs);
        var endNs = Math.Min(stretch.ToUnitNs(query.ToUs), stretch.ToNs);
        AdvanceResult? result = null;
        while (atNs < endNs)
        {
            if (result is null || MayHaveChanged(result, atNs))
            {
                result = await AdvanceAsync(atNs);
            }

            var timeUs = stretch.ToUtcUs(atNs);
            var nextStepNs = stretch.ToUnitNs(Bucket.FindSpanStart(timeUs, query.StepUs) + query.StepUs);
            var nextNs = ChooseNextReading(result, atNs, Math.Min(nextStepNs, endNs));
            AddReadings(result.State, timeUs, heldForNs: nextNs - atNs);
            atNs = nextNs;
        }
    }

    /// <summary>Adds a state that stood unchanged between two UTC moments, after all that has been sampled.</summary>
    public void Hold(UnitState state, long fromUs, long toUs)
    {
        var atUs = Math.Max(fromUs, query.FromUs);
        var endUs = Math.Min(toUs, query.ToUs);
        while (atUs < endUs)
        {
            var nextUs = Math.Min(Bucket.FindSpanStart(atUs, query.StepUs) + query.StepUs, endUs);
            AddReadings(state, atUs, heldForNs: (nextUs - atUs) * VirtualTime.Microsecond);
            atUs = nextUs;
        }
    }

    public void Dispose() => unit.Dispose();

    private bool HasCommandBy(long atNs) => commands.TryPeek(out var next) && next.AtNs <= atNs;

    /// <summary>A stopped unit's VOUT leaks away with no event, so only a running unit can be left as it was.</summary>
    private bool MayHaveChanged(AdvanceResult last, long atNs) =>
        last.IsRailMoving || last.DueNs <= atNs || last.State.Mode != Mode.Running || HasCommandBy(atNs);

    private long ChooseNextReading(AdvanceResult result, long atNs, long latestNs)
    {
        var nextNs = commands.TryPeek(out var command) ? Math.Min(latestNs, command.AtNs) : latestNs;
        var changeNs = result.HasOnlyRepeatsToCome ? VirtualTime.Never : result.DueNs;
        if (result.IsRailMoving)
        {
            changeNs = Math.Min(changeNs, atNs + MovingRailIntervalNs);
        }

        if (changeNs < nextNs && extraReadings < MaxExtraReadings)
        {
            extraReadings++;
            nextNs = changeNs;
        }

        return Math.Max(nextNs, atNs + 1);
    }

    /// <summary>Runs a few commands at a time, so that a long replay stops soon when it is cancelled.</summary>
    private async Task<AdvanceResult> AdvanceAsync(long untilNs)
    {
        while (true)
        {
            var due = new List<TimedCommand>();

            // Commands of one moment must go together.
            while (HasCommandBy(due.Count < CommandsPerAdvance ? untilNs : due[^1].AtNs))
            {
                due.Add(commands.Dequeue());
            }

            var isLast = !HasCommandBy(untilNs);
            var advance = new Advance(isLast ? untilNs : due[^1].AtNs) { Commands = [.. due] };
            var result = await unit.AdvanceAsync(advance, cancellation);
            if (isLast)
            {
                return result;
            }
        }
    }

    private void AddReadings(UnitState state, long timeUs, long heldForNs)
    {
        var shareOfStep = (double)heldForNs / VirtualTime.Microsecond / query.StepUs;
        var weight = Math.Max(1, (int)(shareOfStep * WeightsPerStep));
        foreach (var reading in SampleReadings.ListFrom(state))
        {
            if (query.Signals is null || query.Signals.Contains(reading.Signal))
            {
                Series.GetOrAdd(reading.Signal).Add(Bucket.FromReading(timeUs, reading) with { Count = weight });
            }
        }
    }
}
