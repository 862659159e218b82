namespace Twin.Actors.Mirrors.Divergence;

/// <summary>What the twin does not know about a unit's inputs. It widens the bands of the signals that depend on them.</summary>
/// <param name="IsAmbientUnknown">The unit has never reported its ambient temperature.</param>
/// <param name="DimmingShare">How far the twin's VDAC or VREF may be from the unit's, as a share of it.</param>
internal readonly record struct InputUncertainty(bool IsAmbientUnknown, double DimmingShare)
{
    /// <summary>The unit has never reported its VCC, which may then be anywhere in the board's range.</summary>
    public bool IsVccUnknown { get; init; }

    /// <summary>The inputs as reported, which the twin follows only to within a deadband. Null if they are the twin's.</summary>
    public Inputs? Reported { get; init; }

    /// <summary>How far the duty that a mean current was taken over may be from the reported one, as a share of it.</summary>
    public double DutyShare { get; init; }

    /// <summary>The error of a sensor of mean LED current, once divided by the duty. It is 0 for a sensor of any other.</summary>
    public double AveragingAmperes { get; init; }

    /// <summary>How far an LED current that was worked out from its mean may be wrong, in amperes.</summary>
    public double GetAveragingError(double amperes) => AveragingAmperes > 0 ? AveragingAmperes + (DutyShare * amperes) : 0;
}
