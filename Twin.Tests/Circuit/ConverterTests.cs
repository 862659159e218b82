using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Host.Formats.Boards;

namespace Twin.Tests.Circuit;

/// <summary>
/// Single cycles of a reference board that is regulating: VOUT at 23.4 V or 17 V, and COMP well over its offset.
/// </summary>
public sealed class ConverterTests
{
    private const long Millihertz = 250_000_000;
    private const long PeriodNs = 4_000;

    [Theory]
    [InlineData("bd81a74-reference", 23.4, 12)]
    [InlineData("bd81a34-reference", 17, 0)]
    public void After_PWM_falls_come_the_trailing_pulses_and_no_more(string board, double vout, int trailing)
    {
        var converter = Fitted(board, new Clock(Millihertz, new PwmWave(0, 1000 * PeriodNs, 3 * PeriodNs)));

        var (_, window) = Run(converter, vout, 999 * PeriodNs);

        Assert.Equal(3 + trailing, window.Pulses);
    }

    [Fact]
    public void LSDET_stops_switching_and_holds_COMP_until_the_lowest_pin_is_back_at_1_24_V()
    {
        var converter = Fitted("bd81a74-reference", new Clock(Millihertz, new PwmWave(0, 1, 1)));

        // 200 mA takes 40 uF from 25 V to 22.4 + 1.24 V in 272 us.
        var (held, before) = Run(converter, 25, 270_000);
        var (_, after) = Run(converter, 25, 290_000);

        Assert.Equal((0, 2.2), (before.Pulses, held.CompCapVolts));
        Assert.InRange(after.Pulses, 3, 5);
    }

    [Fact]
    public void Spread_spectrum_sweeps_between_100_and_80_percent_of_fosc()
    {
        var converter =
            Fitted("bd81a74-reference", new Clock(Millihertz, new PwmWave(0, 1, 1), SweepHertz: 2000, SweepDepth: 0.2));
        var ends = Enumerable.Range(1, 500).Select(us => Run(converter, 23.4, us * 1000L).Rail.AtNs).Distinct().ToList();

        var periods = ends.Zip(ends.Skip(1), (from, to) => to - from).ToList();

        Assert.Equal(PeriodNs, periods.Min());
        Assert.InRange(periods.Max(), 4_970, 5_000);
    }

    [Fact]
    public void A_limited_pulse_ends_at_the_OCP_level()
    {
        var converter = Fitted("bd81a74-reference", new Clock(Millihertz, new PwmWave(0, 1, 1)));
        var rail = new Rail { Volts = 20, CoilAmperes = 2, CompCapVolts = 3.3, SsVolts = 3.3 };
        var window = new SettlingWindow { EndNs = VirtualTime.Never };

        Assert.Equal(RailStop.Crossed, converter.Run(ref rail, ref window, PeriodNs, Interval.All));
        Assert.Equal(0.2 / 0.075, rail.PeakAmperes, 1e-12);
    }

    private static Converter Fitted(string board, Clock clock)
    {
        var wiring = new Wiring(Device.Typical(BoardFile.Load(board)));
        var (conditions, control) = (Conditions.Of(wiring.Model.DefaultInputs, 0), new Control(Active: true, LedsOn: true));
        var channels = Enumerable.Range(1, 4).Select(channel => LedChannel.Of(wiring, conditions, control, channel));
        return new Converter(wiring, conditions, control, clock, [.. channels], ssVoltsPerSecond: 0);
    }

    private static (Rail Rail, SettlingWindow Window) Run(Converter converter, double vout, long untilNs)
    {
        var compVolts = converter.Stage.OffsetVolts > 1 ? 2.2 : 1.2;
        var rail = new Rail { Volts = vout, CompCapVolts = compVolts, SsVolts = 3.3 };
        var window = new SettlingWindow { EndNs = VirtualTime.Never };
        Assert.Equal(RailStop.OutOfTime, converter.Run(ref rail, ref window, untilNs, Interval.All));
        return (rail, window);
    }
}
