using Twin.Actors.Chips;
using Twin.Actors.Units;
using Twin.Host.Formats.Boards;
using Twin.Host.Parsing.Documents;
using Twin.Tests.Support;

namespace Twin.Tests.Units;

/// <summary>
/// The counters add whole spans in one step. Here the same counts are made one clock at a time, from the datasheet's words alone.
/// At 250 kHz a clock is 4 µs, and every edge and fault falls on a clock, so the two must agree to the nanosecond.
/// </summary>
public sealed class ClockByClockTests
{
    private const long ClockNs = 4_000;
    private const int FirstClock = 25_000;
    private const int Clocks = 250_000;

    private static readonly Device Board = Device.Typical(
        BoardFile.Read(Document.Parse("{ base: bd81a74-reference, parts: { r_rt: 32.4k } }", "board.yaml"), folder: null));

    [Fact]
    public async Task Latches_and_sleep_fall_on_the_same_clock_as_a_plain_counters()
    {
        var compared = 0;
        foreach (var seed in RandomRun.Seeds(40))
        {
            var steps = Steps(new Random(seed));
            using var unit = Lab.Engine.Begin(Board);
            var commands = steps.Select(step => new TimedCommand(step.Clock * ClockNs, step.Command()));
            var result = await unit.AdvanceAsync(new Advance(Clocks * ClockNs) { Commands = [.. commands] });

            var twin = result.Events.Where(happening => happening is Latched or ModeChanged { Mode: Mode.Sleeping })
                .Select(happening => ((long)Math.Round(happening.T * 1e9), (happening as Latched)?.Channel ?? 0)).ToList();
            var plain = Count(steps);

            // Sleep restarts the converter, which a plain counter knows nothing of.
            Assert.Equal(plain, twin.Take(plain is [.., (_, 0)] ? plain.Count : int.MaxValue));
            compared += plain.Count;
        }

        Assert.True(compared > 30, $"only {compared} latches were compared");
    }

    /// <summary>Channel 4 stays whole, so that it sets VOUT and a shorted string's pin is at 7.4 V.</summary>
    private static List<Step> Steps(Random random) => [.. Enumerable.Range(0, 9)
        .Select(_ => random.Next(FirstClock, Clocks)).Distinct().Order()
        .Select(clock => random.Next(3) == 0
            ? Pwm(clock, period: random.Next(13, 2_500), share: random.Next(8) == 0 ? 0 : 0.3 + random.NextDouble())
            : new Step(clock, Channel: random.Next(1, 4), Shorted: random.Next(4) > 0))];

    private static Step Pwm(int clock, int period, double share) =>
        new(clock, Period: period, High: Math.Min(period, (int)(period * share)));

    private static List<(long AtNs, int Channel)> Count(List<Step> steps)
    {
        var (seen, pwm, next, low) = (new List<(long, int)>(), new Step(0, Period: 1, High: 1), 0, 0);
        var (shorted, tripped, latched, counts) = (new bool[4], new bool[4], new bool[4], new int[4]);
        for (var clock = FirstClock; clock < Clocks; clock++)
        {
            if (next < steps.Count && steps[next].Clock == clock)
            {
                var step = steps[next++];
                (pwm, shorted[step.Channel]) = (step.Channel == 0 ? step : pwm, step.Shorted);
            }

            var high = (clock - pwm.Clock) % pwm.Period < pwm.High;
            for (var channel = 1; channel <= 3; channel++)
            {
                tripped[channel] = high ? shorted[channel] : tripped[channel];
                counts[channel] = !tripped[channel] ? 0 : counts[channel] + (high ? 1 : 0);
                if (counts[channel] == 32770 && !latched[channel])
                {
                    latched[channel] = true;
                    seen.Add(((clock + 1) * ClockNs, channel));
                }
            }

            low = high ? 0 : low + 1;
            if (low == 32768)
            {
                return [.. seen, ((clock + 1) * ClockNs, 0)];
            }
        }

        return seen;
    }

    private sealed record Step(int Clock, int Channel = 0, bool Shorted = false, int Period = 0, int High = 0)
    {
        public UnitCommand Command() =>
            Channel == 0 ? new() { Set = new() { Pwm = new(1e9 / (Period * ClockNs), (double)High / Period) } }
            : Shorted ? new() { Inject = new(FaultKind.LedShort) { Channel = Channel, Leds = 2 } }
            : new() { Clear = new(new Fault(FaultKind.LedShort) { Channel = Channel }) };
    }
}
