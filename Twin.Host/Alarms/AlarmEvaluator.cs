using Twin.Actors.Chips;
using Twin.Host.Formats.Alarms;

namespace Twin.Host.Alarms;

/// <summary>
/// Turns units' states into changes to their alarms. It keeps nothing for a unit that is well. Only one thread may use it.
/// </summary>
internal sealed class AlarmEvaluator(ImmutableArray<AlarmRule> rules, TimeProvider clock)
{
    /// <summary>The last state of each unhealthy unit, to tell a new cause from a heartbeat.</summary>
    private readonly Dictionary<string, UnitState> unhealthy = [];

    /// <summary>The conditions that are met, but not yet for as long as their rule asks.</summary>
    private readonly Dictionary<AlarmKey, PendingAlarm> pending = [];

    private HashSet<AlarmKey> active = [];

    /// <summary>The changes that are still to be stored, oldest first. The caller takes them out.</summary>
    public Queue<AlarmChange> Changes { get; } = [];

    public void Observe(ObservedState observed)
    {
        ObserveHealth(observed);
        foreach (var rule in rules)
        {
            ObserveRule(rule, observed);
        }
    }

    /// <summary>The units whose <c>for</c> has run out. Their next state raises the alarm, if it still meets the rule.</summary>
    public IEnumerable<string> ListDueUnits()
    {
        var now = clock.GetTimestamp();
        return pending.Where(entry => HasLasted(entry.Value, now)).Select(entry => entry.Key.Unit);
    }

    /// <summary>
    /// Takes the store's word for which alarms are active, as is needed after a restart and when units have moved between nodes.
    /// An alarm whose rule is gone is cleared.
    /// </summary>
    /// <returns>The units about which the store knew better. Their next state settles it.</returns>
    public List<string> Adopt(IEnumerable<AlarmKey> stored, Func<string, bool> isOwnUnit)
    {
        var differing = active;
        active = [.. stored.Where(key => isOwnUnit(key.Unit))];
        differing.SymmetricExceptWith(active);

        foreach (var key in pending.Keys.Where(key => active.Contains(key) || !isOwnUnit(key.Unit)).ToList())
        {
            pending.Remove(key);
        }

        foreach (var unit in unhealthy.Keys.Where(unit => !isOwnUnit(unit)).ToList())
        {
            unhealthy.Remove(unit);
        }

        var names = rules.Select(rule => rule.Name).Append(UnitAlarm.HealthName).ToHashSet();
        foreach (var key in active.Where(key => !names.Contains(key.Name)).ToList())
        {
            Clear(key, clock.GetUtcNow().UtcDateTime);
        }

        return [.. differing.Select(key => key.Unit).Where(isOwnUnit)];
    }

    private static AlarmVerdict Judge(AlarmRule rule, UnitState state)
    {
        if (!rule.Scope.Contains(state))
        {
            return AlarmVerdict.Over;
        }

        // An offline unit's readings are old. Only its health is known, and not even that before its first report.
        var isHealthKnown = rule.When.Signal.Name == "health" && state.Seq > 0;
        if (state.Health == Health.Offline && !isHealthKnown)
        {
            return AlarmVerdict.Undecided;
        }

        return rule.When.Judge(state);
    }

    private static string Describe(AlarmRule rule, UnitState state)
    {
        var condition = rule.When.Describe(state);
        if (rule.For == TimeSpan.Zero)
        {
            return condition;
        }

        return $"{condition} for {Engineering.Format(rule.For.TotalSeconds, Dimension.Number)} s";
    }

    private void ObserveHealth(ObservedState observed)
    {
        var key = new AlarmKey(observed.Unit, UnitAlarm.HealthName);
        if (observed.State is not { } state || !HealthAlarmRules.NeedsAlarm(state))
        {
            unhealthy.Remove(observed.Unit);
            Clear(key, observed.At);
            return;
        }

        var isNew = active.Add(key);
        if (isNew || HealthAlarmRules.MustChangeAlarm(unhealthy.GetValueOrDefault(observed.Unit), state))
        {
            Changes.Enqueue(HealthAlarmRules.CreateChange(key, state, observed.At));
        }

        unhealthy[observed.Unit] = state;
    }

    private void ObserveRule(AlarmRule rule, ObservedState observed)
    {
        var key = new AlarmKey(observed.Unit, rule.Name);
        if (observed.State is not { } state)
        {
            Clear(key, observed.At);
            return;
        }

        switch (Judge(rule, state))
        {
            case AlarmVerdict.Over:
                Clear(key, observed.At);
                break;
            case AlarmVerdict.Undecided:
                pending.Remove(key);
                break;
            case AlarmVerdict.Met when !active.Contains(key):
                pending.TryAdd(key, new PendingAlarm(observed.Timestamp, rule.For));
                if (HasLasted(pending[key], observed.Timestamp))
                {
                    Raise(new RaiseAlarm(key, observed.At, rule.Severity, Describe(rule, state)) { Labels = state.Labels });
                }

                break;
        }
    }

    private bool HasLasted(PendingAlarm alarm, long until) => clock.GetElapsedTime(alarm.SinceTimestamp, until) >= alarm.For;

    private void Raise(RaiseAlarm change)
    {
        pending.Remove(change.Key);
        active.Add(change.Key);
        Changes.Enqueue(change);
    }

    private void Clear(AlarmKey key, DateTime at)
    {
        pending.Remove(key);
        var wasActive = active.Remove(key);
        if (wasActive)
        {
            Changes.Enqueue(new ClearAlarm(key, at));
        }
    }

    /// <summary>When a condition was first met, and how long it must last.</summary>
    private readonly record struct PendingAlarm(long SinceTimestamp, TimeSpan For);
}
