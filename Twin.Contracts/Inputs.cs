namespace Twin.Contracts;

/// <summary>
/// What is asked of a unit from outside, in volts, hertz and °C. A pin that the chip lacks, or an idle SYNC, is null.
/// </summary>
public sealed record Inputs(
    double Vcc, bool En, Pwm Pwm, double Ambient, double? Sync = null, double? Vdac = null, double? Vref = null)
{
    /// <summary>These inputs after a <c>set</c>. A change to a pin that the chip lacks is ignored.</summary>
    public Inputs With(InputChange change)
    {
        var pwm = Pwm;
        if (change.Pwm?.Level is { } level)
        {
            pwm = Pwm with { Duty = level == PinLevel.High ? 1 : 0 };
        }
        else if (change.Pwm is not null)
        {
            pwm = new Pwm(change.Pwm.Frequency ?? Pwm.Frequency, change.Pwm.Duty ?? Pwm.Duty);
        }

        var stopsSync = change.Sync == 0;
        return new Inputs(
            Vcc: change.Vcc ?? Vcc,
            En: change.En ?? En,
            Pwm: pwm == Pwm ? Pwm : pwm,
            Ambient: change.Ambient ?? Ambient,
            Sync: stopsSync ? null : change.Sync ?? Sync,
            Vdac: Vdac is null ? null : change.Vdac ?? Vdac,
            Vref: Vref is null ? null : change.Vref ?? Vref);
    }
}

/// <summary>The dimming waveform on the PWM pin.</summary>
/// <param name="Duty">From 0 to 1.</param>
public sealed record Pwm(double Frequency, double Duty);

/// <summary>The inputs that a <c>set</c> names; the others stay as they are.</summary>
public record InputChange
{
    public double? Vcc { get; init; }

    public bool? En { get; init; }

    public PwmChange? Pwm { get; init; }

    public double? Ambient { get; init; }

    /// <summary>The SYNC clock in hertz; 0 takes it away.</summary>
    public double? Sync { get; init; }

    public double? Vdac { get; init; }

    public double? Vref { get; init; }
}

/// <summary>A new frequency, a new duty, or both; or else a single edge.</summary>
public sealed record PwmChange(double? Frequency = null, double? Duty = null)
{
    /// <summary>Drives the pin high or low, and holds it there. It goes with neither a frequency nor a duty.</summary>
    public PinLevel? Level { get; init; }
}
