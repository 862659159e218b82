namespace Twin.Host.Dashboard.Unit;

/// <summary>A fault from its cause to the chip's last answer, in the unit's virtual seconds.</summary>
public sealed record Episode(double Onset, double End, string Title)
{
    /// <summary>How long before a protection trips a command or a start may still be taken for its cause, in seconds.</summary>
    private const double Reach = 0.25;

    /// <param name="history">Oldest first.</param>
    public static Episode? LastIn(IReadOnlyList<UnitEvent> history)
    {
        if (history.LastOrDefault(IsFault) is not { } last)
        {
            return null;
        }

        var before = history.TakeWhile(happening => happening.Seq <= last.Seq).ToList();

        // A latch says more than the FAIL pin that follows it, or what the comparators see while the rail settles.
        var latch = before.Skip(before.FindLastIndex(happening => happening is CommandApplied) + 1)
            .OfType<Latched>().LastOrDefault(latched => latched.T >= last.T - Reach);
        var detected = before.OfType<Detected>().LastOrDefault(found => found.Protection == latch?.Protection
            && (latch.Channel is null || found.Channel == latch.Channel));
        var tripped = detected?.T ?? latch?.T ?? last.T;
        var cause = before.LastOrDefault(happening =>
            happening is CommandApplied or ModeChanged { Mode: Mode.Starting }
            && happening.T <= tripped && happening.T >= tripped - Reach);
        return new Episode(cause?.T ?? tripped, (latch ?? last).T, (latch ?? last).Describe());
    }

    // PWM low and OCP are detected in the ordinary course of things, and a folded event has no one moment.
    private static bool IsFault(UnitEvent happening) => happening.Repeats is null && happening
        is Latched or FailChanged { Asserted: true } or CommandApplied { Inject: not null }
        or Detected { Protection: not (Protection.PwmLow or Protection.Ocp) };
}
