using System.Text.Json;
using Twin.Actors.Circuit;
using Twin.Actors.Units;
using Twin.Tests.Support;

namespace Twin.Tests.Units;

/// <summary>What must hold for every <see cref="RandomRun"/>.</summary>
public sealed class UnitPropertyTests
{
    /// <summary>Gives the second test different random runs from the first test.</summary>
    private const int SecondTestSeedOffset = 100_000;

    /// <summary>A sampling interval that is not a multiple of any period in the circuit.</summary>
    private const long OddIntervalNs = 777_777;

    [Fact]
    public async Task Events_and_state_are_the_same_however_time_is_sliced_sampled_or_stored()
    {
        foreach (var seed in RandomRun.Seeds(60))
        {
            var run = RandomRun.FromSeed(seed);
            var random = new Random(-seed);

            var whole = await RunWholeAsync(run);
            var slices = await RunInSlicesAsync(run, DrawCutsNs(run, whole.Events, random), random);

            var context = $"seed {seed}\n{run}";
            AssertSameText(ToLines(whole.Events), ToLines(slices.SelectMany(slice => slice.Events)), context);
            AssertSameText(ToText(whole.Checkpoint), ToText(slices[^1].Checkpoint), context);
        }
    }

    [Fact]
    public async Task No_board_gives_NaN_a_hang_a_flood_or_a_latch_that_clears_by_itself()
    {
        foreach (var seed in RandomRun.Seeds(120).Select(seed => seed + SecondTestSeedOffset))
        {
            var run = RandomRun.FromSeed(seed);
            using var unit = TestScenarios.Engine.Begin(run.Device);

            var sampled = await unit.AdvanceAsync(
                new Advance(run.UntilNs) { Commands = run.Commands, SampleEveryNs = VirtualTime.Millisecond });
            var later = await unit.AdvanceAsync(new Advance(run.UntilNs + (3 * VirtualTime.Second)));

            var events = sampled.Events.AddRange(later.Events);
            var context = $"seed {seed}\n{run}";
            AssertFinite(sampled.Samples, later.State, context);
            AssertInOrder(events);
            AssertNoFlood(events, context);
            AssertLatchesHold(events, later.State, context);
        }
    }

    private static async Task<AdvanceResult> RunWholeAsync(RandomRun run)
    {
        using var unit = TestScenarios.Engine.Begin(run.Device);
        return await unit.AdvanceAsync(new Advance(run.UntilNs) { Commands = run.Commands });
    }

    /// <summary>Where the slices end: at random, within a nanosecond of the first events, and at the end of the run.</summary>
    private static List<long> DrawCutsNs(RandomRun run, ImmutableArray<UnitEvent> events, Random random)
    {
        var anywhere = Enumerable.Range(0, 25).Select(_ => random.NextInt64(run.UntilNs));
        var nearEvents = events.Take(20).Select(raised => VirtualTime.FromSeconds(raised.T) + random.Next(-1, 2));
        var withinRun = anywhere.Concat(nearEvents).Where(ns => ns >= 0 && ns < run.UntilNs);
        return [.. withinRun.Append(run.UntilNs).Distinct().Order()];
    }

    /// <summary>Samples some of the slices, and after some of them resumes from the stored checkpoint.</summary>
    private static async Task<List<AdvanceResult>> RunInSlicesAsync(RandomRun run, List<long> cutsNs, Random random)
    {
        var slices = new List<AdvanceResult>();
        var unit = TestScenarios.Engine.Begin(run.Device);
        var fromNs = -1L;
        foreach (var toNs in cutsNs)
        {
            var slice = await unit.AdvanceAsync(new Advance(toNs)
            {
                Commands = [.. run.Commands.Where(timed => timed.AtNs > fromNs && timed.AtNs <= toNs)],
                SampleEveryNs = random.Next(4) == 0 ? OddIntervalNs : 0,
            });
            slices.Add(slice);
            fromNs = toNs;
            if (random.Next(3) == 0)
            {
                unit.Dispose();
                unit = TestScenarios.Engine.Resume(run.Device, UnitCheckpoint.FromStored(slice.Checkpoint.ToStored()));
            }
        }

        unit.Dispose();
        return slices;
    }

    private static void AssertFinite(ImmutableArray<WaveformSample> samples, UnitState state, string context)
    {
        static bool IsFinite(WaveformSample sample) =>
            double.IsFinite(sample.Vout + sample.CompVolts + sample.CoilAmperes + sample.TjCelsius);

        // Neither NaN nor infinity can be written as JSON.
        Assert.NotEmpty(TwinJson.ToUtf8(state));
        Assert.True(samples.All(IsFinite), context);
    }

    private static void AssertInOrder(ImmutableArray<UnitEvent> events)
    {
        var unbrokenSeqs = Enumerable.Range(1, events.Length).Select(seq => (long)seq);
        var times = events.Select(raised => raised.T).ToList();
        Assert.Equal(unbrokenSeqs, events.Select(raised => raised.Seq));
        Assert.Equal(times.Order(), times);
    }

    private static void AssertNoFlood(ImmutableArray<UnitEvent> events, string context)
    {
        var unfolded = events.Where(raised => raised is not Latched && raised.Repeats is null);
        var alikeInEachSecond = unfolded.CountBy(raised => raised with { Seq = 0, T = Math.Floor(raised.T) });
        var most = alikeInEachSecond.Select(group => group.Value).DefaultIfEmpty().Max();
        Assert.True(most <= 5, $"{most} alike events in a second\n{context}");
    }

    /// <summary>Every latch since the chip was last reset is still in its state.</summary>
    private static void AssertLatchesHold(ImmutableArray<UnitEvent> events, UnitState state, string context)
    {
        var lastReset = events.LastOrDefault(raised => raised is ModeChanged { Mode: Mode.Off or Mode.Lockout or Mode.Stopping });
        var resetSeq = lastReset?.Seq ?? 0;
        foreach (var latch in events.OfType<Latched>().Where(latch => latch.Seq > resetSeq))
        {
            var expected = new ProtectionState(latch.Protection, latch.Channel, ProtectionStatus.Latched);
            Assert.True(state.Protections.Contains(expected), $"{latch}\n{context}");
        }
    }

    private static string ToLines(IEnumerable<UnitEvent> events) => string.Join('\n', events.Select(TwinJson.ToText));

    private static string ToText(UnitCheckpoint checkpoint) => JsonSerializer.Serialize(checkpoint, UnitCheckpoint.Json);

    /// <summary>On failure, shows both texts around their first difference.</summary>
    private static void AssertSameText(string whole, string sliced, string context)
    {
        var excerptStart = Math.Max(0, whole.AsSpan().CommonPrefixLength(sliced) - 150);
        string Excerpt(string text) => string.Concat(text.Skip(excerptStart).Take(400));
        Assert.True(whole == sliced, $"{context}\nwhole:  {Excerpt(whole)}\nsliced: {Excerpt(sliced)}");
    }
}
