using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>The inputs that an <see cref="InputRamp"/> can move.</summary>
internal enum RampedInput
{
    Ambient,
    Duty,
    Dimming,
}

/// <summary>The ramp of an input other than VCC, as a staircase of equal steps round the straight line.</summary>
/// <param name="Taken">How many of the steps have been taken.</param>
internal sealed record InputRamp(RampedInput Input, double From, double To, long FromNs, long SpanNs, int Steps, int Taken = 0)
{
    // Assumed: how fine a staircase is worth the work that each step gives the blocks.
    private const int MostSteps = 256;
    private const long ShortestStepNs = 20 * VirtualTime.Microsecond;

    public static InputRamp Start(RampedInput input, double from, double to, long nowNs, long spanNs)
    {
        var steps = (int)Math.Clamp(spanNs / ShortestStepNs, 1, MostSteps);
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

    /// <summary>A step falls where the straight line is half-way up it: from + span x (taken + 1/2) / steps.</summary>
    public long NextStepNs()
    {
        var offsetNs = (Int128)SpanNs * ((2 * Taken) + 1) / (2 * Steps);
        return VirtualTime.After(FromNs, (long)offsetNs);
    }

    /// <summary>The input's value after the steps taken.</summary>
    public double CurrentValue() => Taken == Steps ? To : double.Lerp(From, To, (double)Taken / Steps);
}
