using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Readers.Boards;

namespace Twin.Tests.Circuit;

/// <summary>Single cycles of a reference board that is regulating, with COMP well over its offset.</summary>
public sealed class ConverterTests
{
    // 250 kHz.
    private const long Millihertz = 250_000_000;
    private const long PeriodNs = 4_000;

    private static readonly Clock UndimmedClock = new(Millihertz, PwmWave.High);

    /// <summary>PWM is high for 12 us, which BD81A34 stretches to 40 us.</summary>
    [Theory]
    [InlineData("bd81a74-reference", 23.4, 12)]
    [InlineData("bd81a34-reference", 17, 7)]
    public void After_PWM_falls_come_the_trailing_pulses_and_no_more(string board, double vout, int trailing)
    {
        var threeCyclesHigh = new PwmWave(OriginNs: 0, PeriodNs: 1000 * PeriodNs, HighNs: 3 * PeriodNs);
        var converter = CreateConverter(board, new Clock(Millihertz, threeCyclesHigh));

        var run = RunFrom(converter, vout, untilNs: 999 * PeriodNs);

        Assert.Equal(3 + trailing, run.Window.Pulses);
    }

    [Fact]
    public void LSDET_stops_switching_and_holds_COMP_until_the_lowest_pin_is_back_at_1_24_V()
    {
        var converter = CreateConverter("bd81a74-reference", UndimmedClock);

        // 200 mA takes 40 uF from 25 V to 22.4 + 1.24 V in 272 us.
        var before = RunFrom(converter, vout: 25, untilNs: 270_000);
        var after = RunFrom(converter, vout: 25, untilNs: 290_000);

        Assert.Equal(0, before.Window.Pulses);
        Assert.Equal(2.2, before.Rail.CompCapVolts);
        Assert.InRange(after.Window.Pulses, 3, 5);
    }

    [Fact]
    public void Spread_spectrum_sweeps_between_100_and_80_percent_of_fosc()
    {
        var converter = CreateConverter("bd81a74-reference", UndimmedClock with { SweepHertz = 2000, SweepDepth = 0.2 });

        // A run stops at the end of its last whole cycle, so runs of 1 to 500 us find every cycle of one sweep.
        var cycleEndsNs = Enumerable.Range(1, 500)
            .Select(microseconds => RunFrom(converter, vout: 23.4, untilNs: microseconds * VirtualTime.Microsecond).Rail.AtNs)
            .Distinct()
            .ToList();
        var periodsNs = cycleEndsNs.Zip(cycleEndsNs.Skip(1), (fromNs, toNs) => toNs - fromNs).ToList();

        Assert.Equal(PeriodNs, periodsNs.Min());
        Assert.InRange(periodsNs.Max(), 4_970, 5_000);
    }

    [Fact]
    public void A_limited_pulse_ends_at_the_OCP_level()
    {
        var converter = CreateConverter("bd81a74-reference", UndimmedClock);
        var rail = new Rail { Volts = 20, CoilAmperes = 2, CompCapVolts = 3.3, SsVolts = 3.3 };
        var window = new SettlingWindow { EndNs = VirtualTime.Never };

        var stop = converter.Run(ref rail, ref window, PeriodNs, Interval.All);

        // 0.2 V across 75 mohm.
        Assert.Equal(RailStop.Crossed, stop);
        Assert.Equal(0.2 / 0.075, rail.PeakAmperes, 1e-12);
    }

    /// <summary>A run of one cycle never takes the shorter loop for plain cycles, so this compares the two loops.</summary>
    [Theory]
    [InlineData("bd81a74-reference", 0)]
    [InlineData("bd81a74-reference", 2000)]
    [InlineData("bd81a34-reference", 0)]
    [InlineData("bd81a44-reference", 0)]
    public void Many_cycles_at_once_end_to_the_bit_as_they_do_one_by_one(string board, double sweepHertz)
    {
        const long UntilNs = 5_000 * PeriodNs;
        var clock = UndimmedClock with { SweepHertz = sweepHertz, SweepDepth = sweepHertz > 0 ? 0.2 : 0 };

        var atOnce = RunUp(CreateConverter(board, clock), UntilNs, sliceNs: UntilNs);
        var oneByOne = RunUp(CreateConverter(board, clock), UntilNs, sliceNs: PeriodNs);

        Assert.InRange(atOnce.Window.Pulses, 3_000, 5_000);
        Assert.Equal(oneByOne, atOnce);
    }

    /// <summary>Lets the loop raise VOUT from 15 V.</summary>
    private static ConverterRun RunUp(Converter converter, long untilNs, long sliceNs)
    {
        var rail = new Rail { Volts = 15, SsVolts = 3.3 };
        var window = new SettlingWindow { EndNs = VirtualTime.Never };
        for (var toNs = sliceNs; toNs <= untilNs; toNs += sliceNs)
        {
            RailStop stop;
            do
            {
                stop = converter.Run(ref rail, ref window, toNs, Interval.All);
            }
            while (stop == RailStop.Crossed);
        }

        return new ConverterRun(rail, window);
    }

    private static Converter CreateConverter(string board, Clock clock)
    {
        var wiring = new Wiring(Device.CreateTypical(BoardFile.Load(board)));
        var conditions = Conditions.FromInputs(wiring.Model.DefaultInputs, atNs: 0);
        var control = new Control(Active: true, LedsOn: true);
        var channels = Enumerable.Range(1, 4).Select(channel => LedChannel.Create(wiring, conditions, control, channel));
        return new Converter(wiring, conditions, control, clock, [.. channels], ssVoltsPerSecond: 0);
    }

    /// <summary>Runs a fresh rail from time 0, and checks that nothing stops it early.</summary>
    private static ConverterRun RunFrom(Converter converter, double vout, long untilNs)
    {
        // About 0.5 V over the offset, which is 1.56 V on BD81A74 and 0.7 V on BD81A34.
        var compVolts = converter.Stage.OffsetVolts > 1 ? 2.2 : 1.2;
        var rail = new Rail { Volts = vout, CompCapVolts = compVolts, SsVolts = 3.3 };
        var window = new SettlingWindow { EndNs = VirtualTime.Never };
        Assert.Equal(RailStop.OutOfTime, converter.Run(ref rail, ref window, untilNs, Interval.All));
        return new ConverterRun(rail, window);
    }

    /// <summary>The rail and its sums at the end of a run.</summary>
    private sealed record ConverterRun(Rail Rail, SettlingWindow Window);
}
