using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>The inputs that an <see cref="InputRamp"/> can move.</summary>
internal enum RampedInput
{
    Ambient,
    Duty,
    Dimming,
}

/// <summary>The ramp of an input other than VCC, approximated by a staircase of equal steps.</summary>
/// <param name="Taken">How many of the steps have been taken.</param>
internal sealed record InputRamp(RampedInput Input, double From, double To, long FromNs, long SpanNs, int Steps, int Taken = 0)
{
    // Assumed. Each step costs the blocks some work, so these limit how fine the staircase is.
    private const int MaxSteps = 256;
    private const long ShortestStepNs = 20 * VirtualTime.Microsecond;

    public static InputRamp Start(RampedInput input, double from, double to, long nowNs, long spanNs)
    {
        var steps = (int)Math.Clamp(spanNs / ShortestStepNs, 1, MaxSteps);
        return new InputRamp(input, from, to, nowNs, spanNs, steps);
    }

    public static double ReadInput(Conditions conditions, RampedInput input) => input switch
    {
        RampedInput.Ambient => conditions.AmbientCelsius,
        RampedInput.Duty => conditions.Pwm.Duty,
        _ => conditions.DimmingVolts ?? 0,
    };

    public static Conditions WriteInput(Conditions conditions, RampedInput input, double value) => input switch
    {
        RampedInput.Ambient => conditions with { AmbientCelsius = value },
        RampedInput.Duty => conditions with { Pwm = conditions.Pwm with { Duty = value } },
        _ => conditions with { DimmingVolts = value },
    };

    /// <summary>Each step is taken when the ideal ramp is half-way through it: from + span x (taken + 1/2) / steps.</summary>
    public long NextStepNs()
    {
        var offsetNs = (Int128)SpanNs * ((2 * Taken) + 1) / (2 * Steps);
        return VirtualTime.After(FromNs, (long)offsetNs);
    }

    /// <summary>The input's value after the steps taken.</summary>
    public double CurrentValue() => Taken == Steps ? To : double.Lerp(From, To, (double)Taken / Steps);
}
