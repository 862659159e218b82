using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors;

/// <summary>Keeps the noise of reported inputs from a twin, which would step its power stage for every change.</summary>
internal static class Deadband
{
    /// <summary>The loop takes out the supply, so this much of it shows in nothing that a unit measures.</summary>
    public const double SupplyShare = 0.08;

    public const double Share = 0.05;

    /// <summary>Under this, VCC is near some chip's UVLO or current limit, and is followed closely.</summary>
    private const double LowSupplyVolts = 8;

    private const double LowSupplyShare = 0.03;
    private const double AmbientStepCelsius = 5;

    /// <summary>
    /// What to set so that <paramref name="held"/> is near enough to <paramref name="reported"/>; null when it is.
    /// </summary>
    public static InputChange? Change(Inputs held, Inputs reported)
    {
        var supplyShare = Math.Min(held.Vcc, reported.Vcc) < LowSupplyVolts ? LowSupplyShare : SupplyShare;
        var (frequency, duty) = (Past(held.Pwm.Frequency, reported.Pwm.Frequency), Past(held.Pwm.Duty, reported.Pwm.Duty));
        var change = new InputChange
        {
            // An unpowered unit's VCC is all noise.
            Vcc = Math.Max(held.Vcc, reported.Vcc) < 1 ? null : Past(held.Vcc, reported.Vcc, supplyShare),
            En = held.En == reported.En ? null : reported.En,
            Pwm = (frequency ?? duty) is null ? null : new PwmChange(frequency, duty),
            Ambient = Math.Abs(held.Ambient - reported.Ambient) >= AmbientStepCelsius ? reported.Ambient : null,
            Sync = Past(held.Sync ?? 0, reported.Sync ?? 0),
            Vdac = Past(held.Vdac ?? 0, reported.Vdac ?? 0),
            Vref = Past(held.Vref ?? 0, reported.Vref ?? 0),
        };
        return change is { Vcc: null, En: null, Pwm: null, Ambient: null, Sync: null, Vdac: null, Vref: null } ? null : change;
    }

    /// <summary>Round figures within the deadband, so that units which run alike can share what has been simulated.</summary>
    public static Inputs Rounded(Inputs inputs) => new(
        Roundest(inputs.Vcc, (inputs.Vcc < LowSupplyVolts ? LowSupplyShare : SupplyShare) / 2),
        inputs.En,
        new Pwm(Roundest(inputs.Pwm.Frequency), Roundest(inputs.Pwm.Duty)),
        Math.Round(inputs.Ambient / AmbientStepCelsius) * AmbientStepCelsius,
        inputs.Sync is { } sync ? Roundest(sync) : null,
        inputs.Vdac is { } vdac ? Roundest(vdac) : null,
        inputs.Vref is { } vref ? Roundest(vref) : null);

    private static double Roundest(double value, double share = Share / 2) =>
        Enumerable.Range(1, 3).Select(digits => Engineering.Round(value, digits))
            .FirstOrDefault(round => Math.Abs(round - value) <= share * value, value);

    private static double? Past(double held, double reported, double share = Share) =>
        Math.Abs(reported - held) > share * held ? reported : null;
}
