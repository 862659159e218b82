using Twin.Host.ReadModel;

namespace Twin.Host.Alarms;

/// <summary>Decides when a unit's alarm is raised, updated and cleared. A null state means that there is no such unit.</summary>
internal static class HealthAlarmRules
{
    public static bool NeedsAlarm(UnitState? state)
    {
        if (state is null || state.Health == Health.Ok)
        {
            return false;
        }

        // A real unit is offline until its first report, and that is no cause for alarm.
        var hasNeverReported = state is { Health: Health.Offline, Seq: 0 };
        return !hasNeverReported;
    }

    public static bool MustChangeAlarm(UnitState? oldState, UnitState? newState)
    {
        if (NeedsAlarm(oldState) != NeedsAlarm(newState))
        {
            return true;
        }

        if (oldState is null || newState is null || !NeedsAlarm(newState))
        {
            return false;
        }

        if (oldState.Health != newState.Health)
        {
            return true;
        }

        // An alarm keeps its cause when the unit no longer shows a cause, as after a brief OVP.
        var cause = UnitProblem.DescribeCause(newState);
        return cause is not null && cause != UnitProblem.DescribeCause(oldState);
    }

    /// <summary>The change that raises an unhealthy unit's alarm, or brings it up to date. A dark unit is critical.</summary>
    public static RaiseAlarm CreateChange(AlarmKey key, UnitState state, DateTime now)
    {
        var severity = state.Health == Health.Failed ? AlarmSeverity.Critical : AlarmSeverity.Warning;
        var cause = UnitProblem.Describe(state) ?? state.Health.Title();
        return new RaiseAlarm(key, now, severity, cause) { Health = state.Health, Labels = state.Labels };
    }
}
