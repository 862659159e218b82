namespace Twin.Host.Dashboard.Shell;

/// <summary>How brightly each string shines.</summary>
internal static class Light
{
    /// <summary>A string's mean current over its full current, from 0 to 1; null where a real unit does not measure it.</summary>
    public static double? Of(UnitState state, ChannelState channel)
    {
        if (state.Health == Health.Offline || channel.Current is not { } amperes)
        {
            return null;
        }

        // The unit's brightness is the mean over its enabled strings, so each has a part of it in proportion to its current.
        var whole = state.Brightness is null ? state.Expected ?? state : state;
        var total = whole.Channels.Sum(other => other.Current ?? 0);
        var enabled = Strings(whole).Count();
        return total > 0 ? Math.Clamp((whole.Brightness ?? state.Inputs.Pwm.Duty) * enabled * amperes / total, 0, 1) : 0;
    }

    /// <summary>The channels that are not strapped off.</summary>
    public static IEnumerable<ChannelState> Strings(UnitState state) =>
        state.Channels.Where(channel => !IsUnused(state, channel));

    public static bool IsUnused(UnitState state, ChannelState channel) =>
        (Twin(state, channel.Channel) ?? channel).Status == ChannelStatus.Unused;

    public static ChannelState? Twin(UnitState state, int channel) =>
        state.Expected?.Channels.FirstOrDefault(other => other.Channel == channel);

    /// <summary>A style for the eye, which sees a string at 1 % as much more than a hundredth as bright.</summary>
    public static string Style(double? light) =>
        $"--light:{(light > 0 ? double.Lerp(0.15, 1, Math.Pow(light.Value, 0.8)) : 0):0.##}";
}
