using Twin.Actors.Circuit;
using Twin.Actors.Fleets;
using Twin.Actors.Units;
using Twin.Host.Storage;

namespace Twin.Host.History;

/// <summary>Makes a simulated unit's history by running its stored commands again. Nothing is recorded the first time.</summary>
internal sealed class ReplayedHistory(IFleet fleet, UnitEngine engine) : IDisposable
{
    private const int EventsPerPage = 10_000;

    /// <summary>Enough to find the pauses of any but a unit in a lasting hiccup, whose latest events are taken.</summary>
    private const int MaxEvents = 5 * EventsPerPage;

    /// <summary>Only one replay runs at a time, so that queries cannot starve the live units.</summary>
    private readonly SemaphoreSlim oneAtATime = new(1);

    /// <returns>An empty series if the unit is gone, or the start of its life is no longer stored.</returns>
    public async Task<SignalSeries> ReadAsync(string unit, HistoryQuery query, CancellationToken cancellation)
    {
        await oneAtATime.WaitAsync(cancellation);
        try
        {
            // The state is read first, so that the replay has every command up to its moment.
            var present = await fleet.GetStateAsync(unit);
            if (present?.Time is not { } now || await fleet.ReadReplayAsync(unit) is not { } replay)
            {
                return new SignalSeries();
            }

            if (present.Clock == UnitClock.Stepped)
            {
                return await ReadSteppedAsync(replay, present, now, query, cancellation);
            }

            var moments = await ReadEventTimesAsync(unit, Math.Max(replay.Begin.Seq, present.Seq - MaxEvents));
            moments.RemoveAll(moment => moment.T > present.T);
            moments.Add((present.T, now));

            using var sampler = new ReplaySampler(engine, replay, query, cancellation);
            foreach (var stretch in UnitCalendar.ListStretches(replay.Begin.AtNs, moments))
            {
                await sampler.SampleAsync(stretch);
            }

            return sampler.Series.MergeBySpan(query.StepUs);
        }
        finally
        {
            oneAtATime.Release();
        }
    }

    public void Dispose() => oneAtATime.Dispose();

    /// <summary>A stepped unit's own time is laid out to end at its last advance. Since then it has stood still.</summary>
    private async Task<SignalSeries> ReadSteppedAsync(
        UnitReplay replay, UnitState present, DateTime now, HistoryQuery query, CancellationToken cancellation)
    {
        var movedAt = replay.MovedAt ?? now;
        var movedUs = JournalSchema.ToUnixMicroseconds(movedAt);
        using var sampler = new ReplaySampler(engine, replay, query, cancellation);
        var originUs = movedUs - (replay.NowNs / VirtualTime.Microsecond);
        await sampler.SampleAsync(new RunningStretch(FromNs: 0, replay.NowNs, originUs));
        sampler.Hold(present, movedUs, JournalSchema.ToUnixMicroseconds(now));
        return sampler.Series.MergeBySpan(query.StepUs);
    }

    private async Task<List<(double T, DateTime Time)>> ReadEventTimesAsync(string unit, long afterSeq)
    {
        var moments = new List<(double T, DateTime Time)>();
        while (await fleet.ReadEventsAsync(unit, afterSeq, EventsPerPage) is [.., var last] events)
        {
            foreach (var stored in events)
            {
                if (stored.Time is { } time)
                {
                    moments.Add((stored.T, time));
                }
            }

            if (events.Count < EventsPerPage)
            {
                break;
            }

            afterSeq = last.Seq;
        }

        return moments;
    }
}
