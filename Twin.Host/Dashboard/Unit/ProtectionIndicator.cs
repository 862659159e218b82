using Twin.Actors.Chips;
using Twin.Host.Dashboard.Shell;

namespace Twin.Host.Dashboard.Unit;

/// <summary>One of a chip's protections as the board's drawing shows it.</summary>
/// <param name="CssClass">Gives it its colour; empty while the protection is clear.</param>
/// <param name="CounterFill">How full its counter is, from 0 to 1; null for a protection that has no counter.</param>
internal sealed record ProtectionIndicator(string Name, string Status, string CssClass, double? CounterFill)
{
    private const string CountingClass = $"{HealthClass.Degraded} counting";

    /// <param name="stateAge">How old the state is. A counter's rate is known, so it is drawn filling between two states.</param>
    public static ProtectionIndicator Create(ProtectionRule rule, UnitState state, TimeSpan stateAge)
    {
        var title = rule.Protection.Title();
        var entries = state.Protections.Where(entry => entry.Protection == rule.Protection).ToList();

        var fullestCounter = entries.Where(entry => entry.Status == ProtectionStatus.Counting).MaxBy(entry => entry.Count);
        if (fullestCounter is { Count: { } count, Limit: { } limit } && limit > 0)
        {
            var clocksSinceState = stateAge.TotalSeconds * (state.Fosc ?? 0) * ShareOfClocksCounted(rule, state, count);
            var clocks = Math.Min(limit, count + clocksSinceState);
            var name = AppendChannels(title, [fullestCounter]);
            return new ProtectionIndicator(name, $"{clocks:0} of {limit} clocks", CountingClass, clocks / limit);
        }

        var hasCounter = rule.After is not null;
        var latchedEntries = entries.FindAll(entry => entry.Status == ProtectionStatus.Latched);
        if (latchedEntries.Count > 0)
        {
            double? fullCounter = hasCounter ? 1 : null;
            return new ProtectionIndicator(AppendChannels(title, latchedEntries), "latched", HealthClass.Failed, fullCounter);
        }

        double? emptyCounter = hasCounter ? 0 : null;
        if (entries.Count > 0)
        {
            return new ProtectionIndicator(AppendChannels(title, entries), "active", HealthClass.Degraded, emptyCounter);
        }

        return new ProtectionIndicator(title, "clear", HealthClass.None, emptyCounter);
    }

    /// <summary>The share of the oscillator's clocks that advance the counter, from 0 to 1.</summary>
    private static double ShareOfClocksCounted(ProtectionRule rule, UnitState state, int count) => rule.After?.Counted switch
    {
        CountedClocks.WhilePwmHigh => state.Inputs.Pwm.Duty,
        CountedClocks.WhilePwmLow when state.Inputs.Pwm.Duty > 0 => 0,

        // A shared counter at zero may still be waiting for a pulse that outlasts its mask.
        CountedClocks.Shared when count == 0 => 0,
        _ => 1,
    };

    private static string AppendChannels(string title, List<ProtectionState> entries)
    {
        var channels = entries.Select(entry => entry.Channel).OfType<int>().ToList();
        return channels.Count == 0 ? title : $"{title} · {string.Join(",", channels)}";
    }
}
