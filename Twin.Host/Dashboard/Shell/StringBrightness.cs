namespace Twin.Host.Dashboard.Shell;

/// <summary>Works out how brightly each LED string shines, for the drawings.</summary>
internal static class StringBrightness
{
    // The eye sees a string at 1 % as much more than a hundredth as bright. These two constants apply a gamma curve to match.
    private const double DimmestDrawn = 0.15;
    private const double PerceptionExponent = 0.8;

    /// <summary>A string's mean current over its full current, from 0 to 1; null where a real unit does not measure it.</summary>
    public static double? Calculate(UnitState state, ChannelState channel)
    {
        if (state.Health == Health.Offline || channel.Current is not { } amperes)
        {
            return null;
        }

        // A real unit may not measure enough to know its brightness. Its simulated twin's is then the reference.
        var reference = state;
        if (state.Brightness is null && state.Expected is not null)
        {
            reference = state.Expected;
        }

        // The unit's brightness is the mean over its used strings, so each has a part of it in proportion to its current.
        var totalAmperes = reference.Channels.Sum(other => other.Current ?? 0);
        var stringCount = reference.UsedChannels().Count();
        var meanBrightness = reference.Brightness ?? state.Inputs.Pwm.Duty;
        return totalAmperes > 0 ? Math.Clamp(meanBrightness * stringCount * amperes / totalAmperes, 0, 1) : 0;
    }

    /// <summary>An inline style that sets <c>--light</c>, from which the style sheets mix a string's colour.</summary>
    public static string ToCssStyle(double? brightness)
    {
        var drawn = brightness > 0 ? double.Lerp(DimmestDrawn, 1, Math.Pow(brightness.Value, PerceptionExponent)) : 0;
        return $"--light:{drawn:0.##}";
    }
}
