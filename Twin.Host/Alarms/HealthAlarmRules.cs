using Twin.Host.ReadModel;

namespace Twin.Host.Alarms;

/// <summary>When a spell of ill health begins, changes and ends.</summary>
internal static class HealthAlarmRules
{
    /// <summary>A real unit that has yet to report for the first time is awaited, not lost.</summary>
    public static bool IsIll(UnitState? state) => state is { Health: not Health.Ok } and not { Health: Health.Offline, Seq: 0 };

    /// <summary>
    /// Whether a unit's alarm must change. It keeps its cause when the unit no longer shows one, as after a brief OVP.
    /// </summary>
    public static bool Changes(UnitState? old, UnitState? state) =>
        old is not null && state is not null && IsIll(old) && IsIll(state)
            ? old.Health != state.Health || (UnitProblem.Cause(state) is { } cause && cause != UnitProblem.Cause(old))
            : IsIll(old) != IsIll(state);

    /// <param name="state">Null for a unit that was removed.</param>
    public static AlarmChange To(string unit, UnitState? state, DateTime now) => state is not null && IsIll(state)
        ? new AlarmChange(unit, state.Health, UnitProblem.Of(state) ?? state.Health.Title(), now)
        : new AlarmChange(unit, Health.Ok, "", now);
}
