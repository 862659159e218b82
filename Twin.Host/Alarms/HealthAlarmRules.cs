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

    /// <summary>The change that brings the unit's alarm into line with its state.</summary>
    public static AlarmChange CreateChange(string unit, UnitState? state, DateTime now)
    {
        if (state is null || !NeedsAlarm(state))
        {
            return new AlarmChange(unit, Health.Ok, Cause: "", now);
        }

        var cause = UnitProblem.Describe(state) ?? state.Health.Title();
        return new AlarmChange(unit, state.Health, cause, now);
    }
}
