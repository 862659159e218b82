using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors;

/// <summary>
/// Filters the noise out of a unit's reported inputs. Every change of an input makes the twin step its power stage, so the twin
/// follows an input only when it has moved by more than a deadband.
/// </summary>
internal static class Deadband
{
    /// <summary>The deadband of VCC. The loop rejects the supply, so this much shows in nothing that a unit measures.</summary>
    public const double SupplyShare = 0.08;

    /// <summary>The deadband of PWM, SYNC, VDAC and VREF.</summary>
    public const double DefaultShare = 0.05;

    /// <summary>Under this, VCC is near some chip's UVLO or current limit, and is followed more closely.</summary>
    private const double LowSupplyVolts = 8;

    private const double LowSupplyShare = 0.03;

    /// <summary>Under this a unit is unpowered, and its VCC is all noise.</summary>
    private const double UnpoweredVolts = 1;

    private const double AmbientStepCelsius = 5;
    private const int MaxSignificantDigits = 3;

    /// <summary>The reported inputs that lie outside the deadband round the current ones; null if none does.</summary>
    public static InputChange? FindChange(Inputs current, Inputs reported)
    {
        var isUnpowered = Math.Max(current.Vcc, reported.Vcc) < UnpoweredVolts;
        var supplyShare = GetSupplyShare(Math.Min(current.Vcc, reported.Vcc));
        var frequency = KeepIfMoved(current.Pwm.Frequency, reported.Pwm.Frequency);
        var duty = KeepIfMoved(current.Pwm.Duty, reported.Pwm.Duty);
        var hasAmbientMoved = Math.Abs(current.Ambient - reported.Ambient) >= AmbientStepCelsius;
        var change = new InputChange
        {
            Vcc = isUnpowered ? null : KeepIfMoved(current.Vcc, reported.Vcc, supplyShare),
            En = current.En == reported.En ? null : reported.En,
            Pwm = frequency is null && duty is null ? null : new PwmChange(frequency, duty),
            Ambient = hasAmbientMoved ? reported.Ambient : null,
            Sync = KeepIfMoved(current.Sync ?? 0, reported.Sync ?? 0),
            Vdac = KeepIfMoved(current.Vdac ?? 0, reported.Vdac ?? 0),
            Vref = KeepIfMoved(current.Vref ?? 0, reported.Vref ?? 0),
        };
        var isEmpty = change is { Vcc: null, En: null, Pwm: null, Ambient: null, Sync: null, Vdac: null, Vref: null };
        return isEmpty ? null : change;
    }

    /// <summary>Rounds each input within half its deadband, so that units which run alike can share simulations.</summary>
    public static Inputs Round(Inputs inputs) => new(
        RoundWithin(inputs.Vcc, GetSupplyShare(inputs.Vcc) / 2),
        inputs.En,
        new Pwm(RoundWithin(inputs.Pwm.Frequency), RoundWithin(inputs.Pwm.Duty)),
        Math.Round(inputs.Ambient / AmbientStepCelsius) * AmbientStepCelsius,
        inputs.Sync is { } sync ? RoundWithin(sync) : null,
        inputs.Vdac is { } vdac ? RoundWithin(vdac) : null,
        inputs.Vref is { } vref ? RoundWithin(vref) : null);

    private static double GetSupplyShare(double vcc) => vcc < LowSupplyVolts ? LowSupplyShare : SupplyShare;

    /// <summary>Rounds to the fewest significant digits that keep a value within a share of itself.</summary>
    private static double RoundWithin(double value, double share = DefaultShare / 2)
    {
        for (var digits = 1; digits <= MaxSignificantDigits; digits++)
        {
            var rounded = Engineering.RoundToSignificantDigits(value, digits);
            if (Math.Abs(rounded - value) <= share * value)
            {
                return rounded;
            }
        }

        return value;
    }

    /// <summary>The reported value if it is outside the deadband round the current one; else null.</summary>
    private static double? KeepIfMoved(double current, double reported, double share = DefaultShare) =>
        Math.Abs(reported - current) > share * current ? reported : null;
}
