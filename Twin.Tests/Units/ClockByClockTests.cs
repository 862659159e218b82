using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;
using Twin.Tests.Support;

namespace Twin.Tests.Units;

/// <summary>
/// The counters add whole spans in one step. Here the same counts are made one clock at a time, from the datasheet's words alone.
/// At 250 kHz a clock is 4 µs, and every edge and fault falls on a clock, so the two must agree to the nanosecond.
/// </summary>
public sealed class ClockByClockTests
{
    private const long ClockNs = 4_000;

    /// <summary>100 ms, by which time start-up has finished.</summary>
    private const int FirstClock = 25_000;
    private const int EndClock = 250_000;

    /// <summary>Channel 4 stays healthy, so that it sets VOUT and a shorted string's pin is at 7.4 V.</summary>
    private const int FaultedChannels = 3;

    // BD81A74, "Protection Feature" (7) and (8).
    private const int LedShortClocks = 32770;
    private const int PwmLowClocks = 32768;

    private static readonly Device Board = Device.CreateTypical(
        BoardFile.Read(Document.Parse("{ base: bd81a74-reference, parts: { r_rt: 32.4k } }", "board.yaml"), folder: null));

    [Fact]
    public async Task Latches_and_sleep_happen_on_the_same_clock_as_in_a_clock_by_clock_count()
    {
        var compared = 0;
        foreach (var seed in RandomRun.Seeds(40))
        {
            var steps = DrawSteps(new Random(seed));

            var actual = await RunTwinAsync(steps);
            var expected = CountClockByClock(steps);

            // Sleep restarts the converter, which a plain counter knows nothing of.
            var endsInSleep = expected is [.., { LatchedChannel: null }];
            Assert.Equal(expected, endsInSleep ? actual.Take(expected.Count) : actual);
            compared += expected.Count;
        }

        Assert.True(compared > 30, $"only {compared} latches were compared");
    }

    private static async Task<List<FullCount>> RunTwinAsync(List<ClockedStep> steps)
    {
        using var unit = TestScenarios.Engine.Begin(Board);
        var commands = steps.Select(step => new TimedCommand(step.Clock * ClockNs, step.ToCommand()));
        var result = await unit.AdvanceAsync(new Advance(EndClock * ClockNs) { Commands = [.. commands] });

        var latchesAndSleeps = result.Events.Where(raised => raised is Latched or ModeChanged { Mode: Mode.Sleeping });
        return [.. latchesAndSleeps.Select(ToFullCount)];
    }

    private static FullCount ToFullCount(UnitEvent raised) => new((long)Math.Round(raised.T * 1e9), (raised as Latched)?.Channel);

    private static List<ClockedStep> DrawSteps(Random random)
    {
        var clocks = Enumerable.Range(0, 9).Select(_ => random.Next(FirstClock, EndClock)).Distinct().Order().ToList();
        return clocks.ConvertAll(clock => DrawStep(random, clock));
    }

    private static ClockedStep DrawStep(Random random, int clock)
    {
        var changesPwm = random.Next(3) == 0;
        if (!changesPwm)
        {
            return new ShortStep(clock, Channel: random.Next(1, FaultedChannels + 1), IsShorted: random.Next(4) > 0);
        }

        var periodClocks = random.Next(13, 2_500);
        var duty = random.Next(8) == 0 ? 0 : 0.3 + random.NextDouble();
        return new PwmStep(clock, periodClocks, HighClocks: Math.Min(periodClocks, (int)(periodClocks * duty)));
    }

    /// <summary>The latches, in order, up to and including the first sleep.</summary>
    private static List<FullCount> CountClockByClock(List<ClockedStep> steps)
    {
        var fullCounts = new List<FullCount>();
        var stepAtClock = steps.ToDictionary(step => step.Clock);
        var channels = Enumerable.Range(1, FaultedChannels).Select(channel => new PlainShortCounter(channel)).ToList();
        var pwm = new PwmStep(Clock: 0, PeriodClocks: 1, HighClocks: 1);
        var lowClocks = 0;
        for (var clock = FirstClock; clock < EndClock; clock++)
        {
            switch (stepAtClock.GetValueOrDefault(clock))
            {
                case PwmStep step:
                    pwm = step;
                    break;
                case ShortStep step:
                    channels[step.Channel - 1].IsShorted = step.IsShorted;
                    break;
            }

            var isPwmHigh = (clock - pwm.Clock) % pwm.PeriodClocks < pwm.HighClocks;
            var clockEndsNs = (clock + 1) * ClockNs;
            foreach (var channel in channels)
            {
                var latches = channel.CountClock(isPwmHigh);
                if (latches)
                {
                    fullCounts.Add(new FullCount(clockEndsNs, channel.Channel));
                }
            }

            lowClocks = isPwmHigh ? 0 : lowClocks + 1;
            if (lowClocks == PwmLowClocks)
            {
                fullCounts.Add(new FullCount(clockEndsNs, LatchedChannel: null));
                break;
            }
        }

        return fullCounts;
    }

    /// <summary>A channel's latch or, with no channel, the chip's falling asleep.</summary>
    private sealed record FullCount(long AtNs, int? LatchedChannel);

    /// <summary>A change at the start of a clock.</summary>
    private abstract record ClockedStep(int Clock)
    {
        public abstract UnitCommand ToCommand();
    }

    /// <summary>Starts a new PWM waveform.</summary>
    private sealed record PwmStep(int Clock, int PeriodClocks, int HighClocks) : ClockedStep(Clock)
    {
        public override UnitCommand ToCommand()
        {
            var pwm = new PwmChange(1e9 / (PeriodClocks * ClockNs), (double)HighClocks / PeriodClocks);
            return new UnitCommand { Set = new InputChange { Pwm = pwm } };
        }
    }

    /// <summary>Shorts two LEDs of a channel, or mends them.</summary>
    private sealed record ShortStep(int Clock, int Channel, bool IsShorted) : ClockedStep(Clock)
    {
        public override UnitCommand ToCommand()
        {
            var fault = new Fault(FaultKind.LedShort) { Channel = Channel };
            if (IsShorted)
            {
                return new UnitCommand { Inject = fault with { Leds = 2 } };
            }

            return new UnitCommand { Clear = new Clearing(fault) };
        }
    }

    /// <summary>One channel's comparator, counter and latch.</summary>
    private sealed class PlainShortCounter(int channel)
    {
        private bool isLatched;
        private int count;

        public int Channel => channel;

        public bool IsShorted { get; set; }

        /// <summary>Returns whether the channel latches on this clock. Nothing changes while PWM is low.</summary>
        public bool CountClock(bool isPwmHigh)
        {
            if (isLatched || !isPwmHigh)
            {
                return false;
            }

            count = IsShorted ? count + 1 : 0;
            isLatched = count == LedShortClocks;
            return isLatched;
        }
    }
}
