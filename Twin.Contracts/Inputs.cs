namespace Twin.Contracts;

/// <summary>What is asked of a unit from outside, in volts, hertz and °C. A pin that the chip lacks, or an idle SYNC, is null.</summary>
public sealed record Inputs(
    double Vcc, bool En, Pwm Pwm, double Ambient, double? Sync = null, double? Vdac = null, double? Vref = null)
{
    public Inputs With(InputChange change) => new(
        change.Vcc ?? Vcc,
        change.En ?? En,
        change.Pwm is { } pwm ? new Pwm(pwm.Frequency ?? Pwm.Frequency, pwm.Duty ?? Pwm.Duty) : Pwm,
        change.Ambient ?? Ambient,
        change.Sync is 0 ? null : change.Sync ?? Sync,
        Vdac is null ? null : change.Vdac ?? Vdac,
        Vref is null ? null : change.Vref ?? Vref);
}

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

public sealed record PwmChange(double? Frequency = null, double? Duty = null);
