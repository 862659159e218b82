namespace Twin.Actors.Units;

/// <summary>What an oscilloscope would show at one instant: with ripple, and no LED current while PWM is low.</summary>
/// <param name="Fail1">Whether the pin is asserted; null on a chip without it.</param>
/// <param name="PeakAmperes">The coil's current as the switch last opened.</param>
internal sealed record WaveformSample(
    long AtNs,
    double Vcc,
    double Vout,
    double OvpPinVolts,
    double SsVolts,
    double CompVolts,
    double CoilAmperes,
    double TjCelsius,
    bool En,
    bool Pwm,
    bool? Fail1,
    bool? Fail2,
    ImmutableArray<ChannelProbe> Channels,
    double PeakAmperes = 0);

/// <summary>One channel's current and pin voltage in a <see cref="WaveformSample"/>.</summary>
internal readonly record struct ChannelProbe(double Amperes, double PinVolts);
