namespace Twin.Host.Dashboard.Unit;

/// <summary>The time from a fault's cause to the chip's last response, in the unit's virtual time.</summary>
/// <param name="Title">The description of the event that ends it.</param>
public sealed record FaultTimeSpan(double OnsetSeconds, double EndSeconds, string Title)
{
    /// <summary>An event is taken to have led to a later one only if it came at most this long before.</summary>
    private const double MaxCauseLeadSeconds = 0.25;

    /// <summary>Finds the last fault among a unit's events; null if there is none.</summary>
    /// <param name="history">Oldest first.</param>
    public static FaultTimeSpan? FindLast(IReadOnlyList<UnitEvent> history)
    {
        if (history.LastOrDefault(IsSignOfFault) is not { } lastSign)
        {
            return null;
        }

        var events = history.TakeWhile(unitEvent => unitEvent.Seq <= lastSign.Seq).ToList();

        // A latch says more than the FAIL pin that follows it, or than what the comparators see while the rail settles.
        var latch = FindRecentLatch(events, lastSign.T);
        var endEvent = latch ?? lastSign;

        var detection = latch is null ? null : FindDetection(events, latch);
        var trippedSeconds = detection?.T ?? endEvent.T;
        var onsetSeconds = FindCause(events, trippedSeconds)?.T ?? trippedSeconds;
        return new FaultTimeSpan(onsetSeconds, endEvent.T, endEvent.Describe());
    }

    private static bool IsSignOfFault(UnitEvent unitEvent)
    {
        // A folded event stands for many, so it has no one moment to replay.
        if (unitEvent.Repeats is not null)
        {
            return false;
        }

        return unitEvent switch
        {
            Latched => true,
            FailChanged fail => fail.Asserted,
            CommandApplied command => command.Inject is not null,

            // A healthy unit detects PWM low and OCP too.
            Detected detected => detected.Protection is not (Protection.PwmLow or Protection.Ocp),
            _ => false,
        };
    }

    /// <summary>The last latch since the last command, if it came shortly before the given moment.</summary>
    private static Latched? FindRecentLatch(List<UnitEvent> events, double seconds)
    {
        var lastCommandIndex = events.FindLastIndex(unitEvent => unitEvent is CommandApplied);
        var latches = events.Skip(lastCommandIndex + 1).OfType<Latched>();
        return latches.LastOrDefault(latch => latch.T >= seconds - MaxCauseLeadSeconds);
    }

    /// <summary>The detection that started the count to the latch.</summary>
    private static Detected? FindDetection(List<UnitEvent> events, Latched latch) => events
        .OfType<Detected>()
        .Where(detected => detected.Protection == latch.Protection)
        .LastOrDefault(detected => latch.Channel is null || detected.Channel == latch.Channel);

    /// <summary>The last command or start-up shortly before a protection tripped.</summary>
    private static UnitEvent? FindCause(List<UnitEvent> events, double trippedSeconds) => events
        .Where(unitEvent => unitEvent is CommandApplied or ModeChanged { Mode: Mode.Starting })
        .LastOrDefault(unitEvent => unitEvent.T <= trippedSeconds && unitEvent.T >= trippedSeconds - MaxCauseLeadSeconds);
}
