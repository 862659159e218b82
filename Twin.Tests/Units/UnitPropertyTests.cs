using System.Text;
using Twin.Actors.Circuit;
using Twin.Actors.Units;
using Twin.Tests.Support;

namespace Twin.Tests.Units;

public sealed class UnitPropertyTests
{
    [Fact]
    public async Task Events_and_state_are_the_same_however_time_is_sliced_sampled_or_stored()
    {
        foreach (var seed in RandomRun.Seeds(60))
        {
            var (run, random) = (RandomRun.Of(seed), new Random(-seed));
            var whole = await WholeAsync(run);

            var (events, last, unit) = (new List<UnitEvent>(), whole, Lab.Engine.Begin(run.Device));
            var cuts = Enumerable.Range(0, 25).Select(_ => random.NextInt64(run.UntilNs))
                .Concat(whole.Events.Take(20).Select(happening => VirtualTime.FromSeconds(happening.T) + random.Next(-1, 2)))
                .Where(ns => ns >= 0 && ns < run.UntilNs).Append(run.UntilNs).Distinct().Order();
            var fromNs = -1L;
            foreach (var toNs in cuts)
            {
                last = await unit.AdvanceAsync(new Advance(toNs)
                {
                    Commands = [.. run.Commands.Where(timed => timed.AtNs > fromNs && timed.AtNs <= toNs)],
                    SampleEveryNs = random.Next(4) == 0 ? 777_777 : 0,
                });
                events.AddRange(last.Events);
                fromNs = toNs;
                if (random.Next(3) == 0)
                {
                    unit.Dispose();
                    unit = Lab.Engine.Resume(run.Device, UnitCheckpoint.FromUtf8(last.Checkpoint.ToUtf8()));
                }
            }

            unit.Dispose();
            Same(Lines(whole.Events), Lines(events), seed, run);
            Same(Encoding.UTF8.GetString(whole.Checkpoint.ToUtf8()), Encoding.UTF8.GetString(last.Checkpoint.ToUtf8()),
                seed, run);
        }
    }

    [Fact]
    public async Task No_board_gives_NaN_a_hang_a_flood_or_a_latch_that_clears_by_itself()
    {
        foreach (var seed in RandomRun.Seeds(120))
        {
            var run = RandomRun.Of(seed + 100_000);
            using var unit = Lab.Engine.Begin(run.Device);
            var first = await unit.AdvanceAsync(
                new Advance(run.UntilNs) { Commands = run.Commands, SampleEveryNs = VirtualTime.Millisecond });
            var last = await unit.AdvanceAsync(new Advance(run.UntilNs + (3 * VirtualTime.Second)));
            var (events, story) = (first.Events.AddRange(last.Events), $"seed {seed + 100_000}\n{run}");

            // Neither NaN nor infinity can be written as JSON.
            Assert.NotEmpty(TwinJson.ToUtf8(last.State));
            Assert.True(first.Samples.All(
                sample => double.IsFinite(sample.Vout + sample.CompVolts + sample.CoilAmperes + sample.TjCelsius)), story);
            Assert.Equal(Enumerable.Range(1, events.Length).Select(seq => (long)seq), events.Select(happening => happening.Seq));
            Assert.Equal(events.Select(happening => happening.T).Order(), events.Select(happening => happening.T));

            var busiest = events.Where(happening => happening is not Latched && happening.Repeats is null)
                .CountBy(happening => (happening with { Seq = 0, T = Math.Floor(happening.T) })).Max(group => (int?)group.Value);
            Assert.True(busiest is null or <= 5, $"{busiest} alike events in a second\n{story}");

            var lastReset =
                events.LastOrDefault(happening => happening is ModeChanged { Mode: Mode.Off or Mode.Lockout or Mode.Stopping });
            foreach (var latch in events.OfType<Latched>().Where(latch => latch.Seq > (lastReset?.Seq ?? 0)))
            {
                Assert.True(last.State.Protections.Contains(new(latch.Protection, latch.Channel, ProtectionStatus.Latched)),
                    $"{latch}\n{story}");
            }
        }
    }

    private static async Task<AdvanceResult> WholeAsync(RandomRun run)
    {
        using var unit = Lab.Engine.Begin(run.Device);
        return await unit.AdvanceAsync(new Advance(run.UntilNs) { Commands = run.Commands });
    }

    private static string Lines(IEnumerable<UnitEvent> events) => string.Join('\n', events.Select(TwinJson.ToText));

    private static void Same(string whole, string sliced, int seed, RandomRun run)
    {
        var from = Math.Max(0, whole.AsSpan().CommonPrefixLength(sliced) - 150);
        string Near(string text) => string.Concat(text.Skip(from).Take(400));
        Assert.True(whole == sliced, $"seed {seed}\n{run}\nwhole:  {Near(whole)}\nsliced: {Near(sliced)}");
    }
}
