using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Mirrors.Divergence;

/// <summary>
/// How well a dark LED's voltage is known. A latched string's pin is VOUT less its LEDs at the few microamperes that measuring
/// it draws, so this decides how finely the pin counts them.
/// </summary>
internal static class DarkLed
{
    // Derived from the SPICE models of 15 white LEDs: on the way down from the rated current, they lose between these multiples
    // of what the typical one loses.
    private const double LeastLossRatio = 0.65;
    private const double MostLossRatio = 1.6;

    /// <summary>Assumed: the measurement draws within this factor of <see cref="LedString.LeakAmperes"/>.</summary>
    private const double ProbeFactor = 4;

    /// <summary>The lowest and the highest that a board's dark LED may drop, as shares of what the twin's does.</summary>
    public static SignalBand FindVoltsShare(BoardModel model)
    {
        var led = LedString.CreateTypicalLed(model, channel: 1);
        var darkVolts = led.KneeVolts;
        if (darkVolts <= 0)
        {
            return SignalBand.Around(1, 0);
        }

        // Under the lowest current that the board's data reach, the curve is only a typical one.
        var knownAmperes = model.LedCurve switch
        {
            null => led.DesignAmperes,
            PointCurve points => points.Points[0].Amperes,
            _ => 0,
        };
        var knownVolts = led.VoltsAt(knownAmperes);
        var lossVolts = knownVolts - darkVolts;
        var fromLeds = new SignalBand(knownVolts - (MostLossRatio * lossVolts), knownVolts - (LeastLossRatio * lossVolts));
        var fromProbe = new SignalBand(
            led.Scale * led.Curve.VoltsAt(LedString.LeakAmperes / ProbeFactor),
            led.Scale * led.Curve.VoltsAt(LedString.LeakAmperes * ProbeFactor));
        var volts = fromLeds.Union(fromProbe);
        return new SignalBand(Math.Max(0, volts.Low) / darkVolts, volts.High / darkVolts);
    }
}
