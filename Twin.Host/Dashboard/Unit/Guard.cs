using Twin.Actors.Chips;

namespace Twin.Host.Dashboard.Unit;

/// <summary>One of a chip's protections as the drawing shows it.</summary>
/// <param name="Tone">The style of its health; empty while it is quiet.</param>
/// <param name="Fill">How full its counter is, from 0 to 1; null where it has none.</param>
internal sealed record Guard(string Name, string Status, string Tone, double? Fill)
{
    /// <param name="age">How old the state is. A counter's rate is known, so it fills between one state and the next.</param>
    public static Guard Of(ProtectionRule rule, UnitState state, TimeSpan age)
    {
        var entries = state.Protections.Where(entry => entry.Protection == rule.Protection).ToList();
        var name = rule.Protection.Title();
        double? empty = rule.After is null ? null : 0;
        if (entries.Where(entry => entry.Status == ProtectionStatus.Counting).MaxBy(entry => entry.Count) is
            { Count: { } count, Limit: > 0 and var limit } counting)
        {
            var clocks = Math.Min(limit, count + (age.TotalSeconds * (state.Fosc ?? 0) * ShareOfClocks(rule, state, count)));
            return new Guard(name + On([counting]), $"{clocks:0} of {limit} clocks", "degraded busy", clocks / limit);
        }

        return entries.FindAll(entry => entry.Status == ProtectionStatus.Latched) is [_, ..] latched
            ? new Guard(name + On(latched), "latched", "failed", empty + 1)
            : entries.Count > 0 ? new Guard(name + On(entries), "active", "degraded", empty)
            : new Guard(name, "clear", "", empty);
    }

    private static double ShareOfClocks(ProtectionRule rule, UnitState state, int count) => rule.After?.Counted switch
    {
        CountedClocks.WhilePwmHigh => state.Inputs.Pwm.Duty,
        CountedClocks.WhilePwmLow when state.Inputs.Pwm.Duty > 0 => 0,

        // A shared counter at zero may still be waiting for a pulse that outlasts its mask.
        CountedClocks.Shared when count == 0 => 0,
        _ => 1,
    };

    private static string On(List<ProtectionState> entries) =>
        entries.Select(entry => entry.Channel).OfType<int>().ToList() is [_, ..] channels
            ? $" · {string.Join(",", channels)}" : "";
}
