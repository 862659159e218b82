namespace Twin.Host.Dashboard.Shell;

/// <summary>Formats the wear of a unit's LEDs for the pages.</summary>
internal static class LifeText
{
    public static string Light(Life life) => $"{life.Light * 100:0.0} %";

    public static string HoursToL70(Life? life) => life switch
    {
        null or { HoursToL70: null } => DisplayText.Unknown,
        { Extrapolated: true } => $"{life.HoursToL70:N0} h (extrapolated)",
        _ => $"{life.HoursToL70:N0} h",
    };
}
