using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>Formats the times in a scenario's reports.</summary>
internal static class ScenarioTime
{
    /// <summary>From here on, engineering notation would give kiloseconds.</summary>
    private const double PlainFromSeconds = 1000;

    /// <summary>A time to the microsecond or better, so that two that differ by one clock read differently.</summary>
    public static string Format(double seconds)
    {
        if (seconds < PlainFromSeconds)
        {
            var significantDigits = seconds < 1 ? 7 : 10;
            return Engineering.Format(seconds, Dimension.Seconds, significantDigits);
        }

        return $"{seconds:0.######} s";
    }
}
