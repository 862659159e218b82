using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>The PWM frequency at which a board is taken to dim.</summary>
internal static class DimmingPwm
{
    /// <summary>Ours, for a chip that states no lowest frequency: a slower backlight is seen to flicker.</summary>
    private const double FlickerFreeHertz = 100;

    /// <summary>Rounding to this many digits hides the last bits of a division.</summary>
    private const int Digits = 12;

    public static double LowestHertz(Chip chip) => chip.Operating.PwmFrequency.Min?.Typ ?? FlickerFreeHertz;

    /// <summary>A unit's default frequency, or a lower one where the pulse at min_duty would be too short.</summary>
    public static double ChooseHertz(BoardModel model)
    {
        var defaultHertz = model.DefaultInputs.Pwm.Frequency;
        var fastestHertz = (model.Board.Design.MinDuty / model.Chip.Operating.MinPulse?.Typ) ?? defaultHertz;
        var hertz = Math.Min(defaultHertz, Engineering.RoundToSignificantDigits(fastestHertz, Digits));
        return Math.Max(LowestHertz(model.Chip), hertz);
    }
}
