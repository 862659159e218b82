using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>Runs a scenario on one unit in virtual time, in slices that keep memory bounded and let it be cancelled.</summary>
internal static class ScenarioRunner
{
    public const int MaxEvents = 1_000_000;

    private const long SliceNs = 10 * VirtualTime.Second;
    private const int MaxSamplesPerSlice = 16_384;

    /// <exception cref="ScenarioLimitException">The run gave more than <see cref="MaxEvents"/> events.</exception>
    public static async Task<ScenarioResult> RunAsync(
        this UnitEngine engine, Scenario scenario, RunRecorders? recorders = null, CancellationToken cancellation = default)
    {
        recorders ??= RunRecorders.None;
        using var feed = new CommandFeed(scenario);
        using var unit = engine.Begin(scenario.Begin);
        var record = new RunRecord();
        var nowNs = scenario.Begin.AtNs;
        var idleUntilNs = 0L;
        var messageCount = 0L;
        foreach (var stopNs in ListStops(scenario))
        {
            AdvanceResult result;
            do
            {
                var slice = feed.TakeSlice(Math.Min(stopNs, ChooseSliceEnd(nowNs, idleUntilNs, recorders)));
                result = await unit.AdvanceAsync(AddOptions(slice, scenario, recorders), cancellation).ConfigureAwait(false);
                nowNs = slice.UntilNs;
                idleUntilNs = result.IsRailMoving ? nowNs : result.DueNs;
                messageCount += result.MessageCount;
                RecordSlice(result, record, recorders);
            }
            while (nowNs != stopNs);

            record.StatesByNs[stopNs] = result.State;
        }

        var results = ImmutableArray.CreateRange(scenario.Expectations, expectation => expectation.Evaluate(record));
        return new ScenarioResult(scenario, [.. record.Events], record.StatesByNs[scenario.EndNs], results, messageCount);
    }

    /// <summary>The moments at which the state is needed, in order: those of the state expectations, and the end.</summary>
    private static IEnumerable<long> ListStops(Scenario scenario)
    {
        var expectedAtNs = scenario.Expectations.OfType<StateExpectation>().Select(expectation => expectation.AtNs);
        return expectedAtNs.Append(scenario.EndNs).Distinct().Order();
    }

    /// <summary>An idle unit crosses any span in one slice, unless its waveform is being sampled.</summary>
    private static long ChooseSliceEnd(long nowNs, long idleUntilNs, RunRecorders recorders)
    {
        var endNs = Math.Max(VirtualTime.After(nowNs, SliceNs), idleUntilNs);
        var periodNs = recorders.SampleEveryNs;
        var hasTooManySamples = periodNs > 0 && (endNs - nowNs) / periodNs > MaxSamplesPerSlice;
        return hasTooManySamples ? nowNs + (MaxSamplesPerSlice * periodNs) : endNs;
    }

    private static Advance AddOptions(Advance slice, Scenario scenario, RunRecorders recorders) => slice with
    {
        SampleEveryNs = recorders.SampleEveryNs,
        RecordsTranscript = recorders.OnMessage is not null,
        IsFinal = slice.UntilNs == scenario.EndNs && !scenario.Ongoing,
    };

    private static void RecordSlice(AdvanceResult result, RunRecord record, RunRecorders recorders)
    {
        foreach (var sample in result.Samples)
        {
            recorders.OnSample?.Invoke(sample);
        }

        foreach (var line in result.Transcript)
        {
            recorders.OnMessage?.Invoke(line);
        }

        record.Events.AddRange(result.Events);
        if (record.Events.Count > MaxEvents)
        {
            var time = ScenarioTime.Format(result.State.T);
            throw new ScenarioLimitException($"the run passed the limit of {MaxEvents} events by {time}; shorten its duration");
        }
    }
}
