using Twin.Actors.Circuit;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>An inclusive span of a run's time.</summary>
internal readonly record struct TimeWindow(long FromNs, long ToNs)
{
    private double FromSeconds => VirtualTime.ToSeconds(FromNs);

    private double ToSeconds => VirtualTime.ToSeconds(ToNs);

    /// <summary>How many seconds a moment lies before the window (negative) or after it; 0 inside.</summary>
    public double SecondsOutside(double seconds) => seconds - Math.Clamp(seconds, FromSeconds, ToSeconds);

    public override string ToString() => $"between {ScenarioTime.Format(FromSeconds)} and {ScenarioTime.Format(ToSeconds)}";
}
