using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>What wears a unit's LEDs: their temperature, and the share of the time for which they are lit.</summary>
internal readonly record struct LedStress(double Celsius, double Duty)
{
    public static LedStress Dark => default;

    /// <summary>A lit string, at the temperature at which it settles.</summary>
    /// <param name="amperes">The current while PWM is high.</param>
    public static LedStress OfString(Device device, int channel, double ambientCelsius, double amperes, double duty)
    {
        if (amperes <= 0 || duty <= 0)
        {
            return Dark;
        }

        var warms = device.Model.LedTheta > 0;
        var riseCelsius = warms ? LedWarming.FinalRiseCelsius(device, channel, ambientCelsius, amperes, duty) : 0;
        return new LedStress(ambientCelsius + riseCelsius, duty);
    }

    /// <summary>A unit wears as its hottest lit string does.</summary>
    public LedStress OrHotter(LedStress other)
    {
        var isOtherWorse = other.Duty > 0 && (Duty == 0 || other.Celsius > Celsius);
        return isOtherWorse ? other : this;
    }
}

/// <summary>
/// The wear of a unit's LEDs up to a moment, and the stress on them from then on. Any later wear is arithmetic, so it needs no
/// timer. It is stored in checkpoints, so its members must keep their names.
/// </summary>
internal sealed record LedWear(long SinceNs, LedStress Stress)
{
    private const double NsPerHour = 3600.0 * VirtualTime.Second;

    /// <summary>Assumed: a hot spell that cost less than 0.1 % of the light does not mark the figures for good.</summary>
    private const double NegligibleDecay = 1e-3;

    private const int LightDecimals = 6;
    private const int HourDecimals = 1;

    /// <summary>The sum of alpha x duty x hours, which is the exponent in light = b x exp(-alpha x hours).</summary>
    public double Decay { get; init; }

    /// <summary>The sum of ln(b) x decay. Assumed: b is the mean by wear, so that the light never jumps with the heat.</summary>
    public double LogBTimesDecay { get; init; }

    /// <summary>The part of the decay that was gathered over the highest tested temperature.</summary>
    public double ExtrapolatedDecay { get; init; }

    /// <summary>The wear after the stress has lasted until a moment.</summary>
    public LedWear AdvanceTo(long atNs, LedLife life)
    {
        var row = life.RowAt(Stress.Celsius);
        var decay = row.AlphaPerHour * Stress.Duty * Math.Max(0, atNs - SinceNs) / NsPerHour;
        return this with
        {
            SinceNs = atNs,
            Decay = Decay + decay,
            LogBTimesDecay = LogBTimesDecay + (Math.Log(row.B) * decay),
            ExtrapolatedDecay = ExtrapolatedDecay + (life.IsExtrapolated(Stress.Celsius) ? decay : 0),
        };
    }

    /// <summary>The figures at <see cref="SinceNs"/>.</summary>
    public Life Describe(LedLife life)
    {
        var isLit = Stress.Duty > 0;
        var row = isLit ? life.RowAt(Stress.Celsius) : life.Rows[0];
        var logB = Decay > 0 ? LogBTimesDecay / Decay : Math.Log(row.B);
        var light = Math.Exp(logB - Decay);
        return new Life
        {
            Light = Math.Round(light, LightDecimals),
            HoursToL70 = light <= LifeRow.EndShare ? 0 : FindHoursToL70(row),
            Extrapolated = ExtrapolatedDecay > NegligibleDecay || (isLit && life.IsExtrapolated(Stress.Celsius)),
        };
    }

    /// <summary>
    /// At a decay of u, ln(light) = ln(b) + c / u - u, where c is what the past's other values of b add. So L70 comes at the root
    /// of u² - ln(b / 0.7) x u - c. At one temperature c is 0, which leaves TM-21's L70 = ln(b / 0.7) / alpha.
    /// </summary>
    private double? FindHoursToL70(LifeRow row)
    {
        var margin = Math.Log(row.B / LifeRow.EndShare);
        var fromPast = LogBTimesDecay - (Math.Log(row.B) * Decay);
        var finalDecay = (margin + Math.Sqrt((margin * margin) + (4 * fromPast))) / 2;
        var hours = (finalDecay - Decay) / (row.AlphaPerHour * Stress.Duty);

        // A dark unit never gets there.
        return double.IsFinite(hours) ? Math.Round(hours, HourDecimals) : null;
    }
}
