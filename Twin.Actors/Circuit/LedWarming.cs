using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>
/// How far one string's LEDs have warmed themselves above the ambient. Assumed: they follow theta x power with the board's
/// thermal time constant. The circuit takes the rise in small steps, the last of which is exact, so a warm unit is idle.
/// </summary>
/// <param name="Rise">The rise as it moves, in °C above the ambient.</param>
/// <param name="AppliedCelsius">The rise that the string's voltage has now.</param>
/// <param name="NextStepNs">When that changes next.</param>
internal sealed record LedWarming(Junction Rise, double AppliedCelsius, long NextStepNs)
{
    /// <summary>Assumed: the model follows an LED no hotter than this above the ambient.</summary>
    private const double MostRiseCelsius = 200;

    /// <summary>A step moves a string by about this, which the loop follows without a stir.</summary>
    private const double StepVolts = 0.02;

    /// <summary>The last step is taken once less than this share of a step remains.</summary>
    private const double LastStepShare = 0.25;

    /// <summary>Steps fall on a grid of so many to the time constant, so that the strings take theirs together.</summary>
    private const int GridStepsPerTau = 16;

    /// <summary>The grid is late by this part of a spacing, so that a look at a round time finds the rail at rest.</summary>
    private const int GridDelayDivisor = 64;

    private const long FinestGridNs = 100 * VirtualTime.Microsecond;

    public static LedWarming Cold { get; } = new(Rise: default, AppliedCelsius: 0, VirtualTime.Never);

    /// <summary>
    /// The rise at which an LED settles. Assumed: all its power is heat. P = I x duty x (V + tempco x rise), where V is its
    /// voltage at the ambient, so rise = theta x I x duty x V / (1 - theta x I x duty x tempco).
    /// </summary>
    /// <param name="amperes">The current while PWM is high.</param>
    public static double FinalRiseCelsius(Device device, int channel, double ambientCelsius, double amperes, double duty)
    {
        var led = LedString.Create(device, channel, ledCount: 1, ambientCelsius) with { PinDropVolts = 0 };
        var celsiusPerVolt = device.Model.LedTheta * amperes * duty;
        var feedback = celsiusPerVolt * device.Board.Leds.Tempco;
        if (feedback >= 1)
        {
            return MostRiseCelsius;
        }

        return Math.Min(MostRiseCelsius, celsiusPerVolt * led.VoltsAt(amperes) / (1 - feedback));
    }

    /// <summary>The warming at a moment, from which it heads for a final rise.</summary>
    public LedWarming Update(long nowNs, double finalCelsius, Board board)
    {
        var isStepDue = nowNs >= NextStepNs;
        if (finalCelsius == Rise.FinalCelsius && !isStepDue)
        {
            return this;
        }

        var tauSeconds = board.Thermal.Tau;
        var celsius = Rise.CelsiusAt(nowNs, tauSeconds);
        var rise = new Junction(nowNs, celsius, finalCelsius);

        // With no tempco the step is infinite, and the voltage never moves.
        var stepCelsius = StepVolts / (board.Leds.Series * Math.Abs(board.Leds.Tempco));

        var applied = AppliedCelsius;
        if (isStepDue)
        {
            applied = Math.Abs(finalCelsius - celsius) <= LastStepShare * stepCelsius ? finalCelsius : celsius;
        }

        return new LedWarming(rise, applied, FindNextStepNs(rise, applied, stepCelsius, tauSeconds));
    }

    private static long FindNextStepNs(Junction rise, double appliedCelsius, double stepCelsius, double tauSeconds)
    {
        var gapCelsius = rise.FinalCelsius - appliedCelsius;
        if (gapCelsius == 0 || double.IsInfinity(stepCelsius))
        {
            return VirtualTime.Never;
        }

        // The rise never quite arrives, so the last step aims a little short.
        var distanceCelsius = Math.Min(stepCelsius, Math.Abs(gapCelsius) - (LastStepShare * stepCelsius / 2));
        var reachedNs = rise.WhenReaches(appliedCelsius + (Math.Sign(gapCelsius) * distanceCelsius), tauSeconds);
        var isAlreadyPast = reachedNs == VirtualTime.Never;
        var earliestNs = isAlreadyPast ? rise.FromNs : reachedNs;
        var gridNs = Math.Max(FinestGridNs, VirtualTime.FromSeconds(tauSeconds / GridStepsPerTau));
        return VirtualTime.After(earliestNs - (earliestNs % gridNs), gridNs + (gridNs / GridDelayDivisor));
    }
}
