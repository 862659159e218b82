using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>Runs a scenario on one unit in virtual time, in slices that keep memory bounded and let it be cancelled.</summary>
internal static class ScenarioRunner
{
    public const int MaxEvents = 1_000_000;

    private const long SliceNs = 10 * VirtualTime.Second;
    private const int SamplesPerSlice = 16_384;

    /// <exception cref="ScenarioLimitException">The run gave more than <see cref="MaxEvents"/> events.</exception>
    public static async Task<ScenarioResult> RunAsync(
        this Engine engine, Scenario scenario, RunRecorders? probes = null, CancellationToken cancellation = default)
    {
        probes ??= RunRecorders.None;
        using var feed = new CommandFeed(scenario);
        using var unit = engine.Begin(scenario.Begin);
        var stops = new Queue<long>(
            scenario.Expectations.OfType<StateExpectation>().Select(state => state.AtNs)
                .Append(scenario.EndNs).Distinct().Order());
        var record = new RunRecord();
        var (nowNs, quietUntilNs, messages) = (scenario.Begin.AtNs, 0L, 0L);
        while (stops.TryPeek(out var stopNs))
        {
            var slice = feed.Take(Math.Min(stopNs, SliceEnd(nowNs, quietUntilNs, probes)));
            var request = slice with
            {
                SampleEveryNs = probes.SampleEveryNs,
                Transcribe = probes.OnMessage is not null,
                Final = slice.UntilNs == scenario.EndNs && !scenario.Ongoing,
            };
            var advanced = await unit.AdvanceAsync(request, cancellation).ConfigureAwait(false);
            (nowNs, messages) = (slice.UntilNs, messages + advanced.MessageCount);
            quietUntilNs = advanced.Moving ? nowNs : advanced.DueNs;
            Feed(advanced.Samples, probes.OnSample);
            Feed(advanced.Transcript, probes.OnMessage);
            record.Events.AddRange(advanced.Events);
            if (record.Events.Count > MaxEvents)
            {
                throw new ScenarioLimitException(
                    $"the run passed the limit of {MaxEvents} events by {ScenarioTime.Text(advanced.State.T)}; shorten its duration");
            }

            if (nowNs == stopNs)
            {
                record.States[stops.Dequeue()] = advanced.State;
            }
        }

        var findings = ImmutableArray.CreateRange(scenario.Expectations, expectation => expectation.Judge(record));
        return new ScenarioResult(scenario, [.. record.Events], record.States[scenario.EndNs], findings, messages);
    }

    /// <summary>A settled unit crosses any span in one slice, unless it is being sampled.</summary>
    private static long SliceEnd(long nowNs, long quietUntilNs, RunRecorders probes)
    {
        var endNs = Math.Max(VirtualTime.After(nowNs, SliceNs), quietUntilNs);
        return probes.SampleEveryNs > 0 && (endNs - nowNs) / probes.SampleEveryNs > SamplesPerSlice
            ? nowNs + (SamplesPerSlice * probes.SampleEveryNs)
            : endNs;
    }

    private static void Feed<T>(ImmutableArray<T> readings, Action<T>? probe)
    {
        foreach (var reading in readings)
        {
            probe?.Invoke(reading);
        }
    }
}
