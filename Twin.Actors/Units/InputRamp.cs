using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

internal enum RampedInput
{
    Ambient,
    Duty,
    Dimming,
}

/// <summary>The ramp of an input other than VCC, in equal steps. Each falls where the straight line is half-way up it.</summary>
internal sealed record InputRamp(RampedInput Input, double From, double To, long FromNs, long SpanNs, int Steps, int Taken = 0)
{
    private const int MostSteps = 256;
    private const long ShortestStepNs = 20 * VirtualTime.Microsecond;

    public static InputRamp Of(RampedInput input, double from, double to, long nowNs, long spanNs) =>
        new(input, from, to, nowNs, spanNs, (int)Math.Clamp(spanNs / ShortestStepNs, 1, MostSteps));

    public static double Read(Conditions conditions, RampedInput input) => input switch
    {
        RampedInput.Ambient => conditions.AmbientCelsius,
        RampedInput.Duty => conditions.Pwm.Duty,
        _ => conditions.DimmingVolts ?? 0,
    };

    public static Conditions Write(Conditions conditions, RampedInput input, double value) => input switch
    {
        RampedInput.Ambient => conditions with { AmbientCelsius = value },
        RampedInput.Duty => conditions with { Pwm = conditions.Pwm with { Duty = value } },
        _ => conditions with { DimmingVolts = value },
    };

    public long NextNs() => VirtualTime.After(FromNs, (long)((Int128)SpanNs * ((2 * Taken) + 1) / (2 * Steps)));

    public double Value() => Taken == Steps ? To : double.Lerp(From, To, (double)Taken / Steps);
}
