namespace Twin.Actors.Mirrors.Divergence;

/// <summary>Which signals of a sample can fairly be compared with the twin. Each value includes those before it.</summary>
internal enum ComparisonScope
{
    /// <summary>A healthy unit could show anything: its supply is marginal, or a protection is cycling.</summary>
    Nothing,

    /// <summary>VOUT has not settled, or PWM is low.</summary>
    FailPins,

    /// <summary>The twin is dark. Its currents should be zero, but only leakage decides its voltages.</summary>
    FailPinsAndCurrents,

    /// <summary>The twin is steady and regulating.</summary>
    Everything,
}
