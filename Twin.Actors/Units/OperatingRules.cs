using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>
/// Warns of the rules that a datasheet states without saying what breaking them does. A range warns once, when it is left; a
/// rule on the order of inputs warns each time. The limits of VCC, VOUT and the junction are in <see cref="ComparatorLayout"/>.
/// </summary>
/// <param name="Broken">The keys of the ranges that are violated, and have had their warning.</param>
/// <param name="EnFellNs">Set while EN is low after having been high.</param>
internal sealed record OperatingRules(ImmutableArray<string> Broken, long? EnFellNs = null)
{
    /// <summary>Assumed: VOUT counts as discharged under this.</summary>
    private const double DischargedVolts = 1;

    /// <summary>The usual state, shared so that a fleet holds one copy.</summary>
    public static OperatingRules NoneBroken { get; } = new([]);

    /// <summary>Warns of what a change of conditions newly breaks, and returns the state after it.</summary>
    /// <param name="before">Null at power-up.</param>
    public OperatingRules Check(
        Device device, Conditions? before, Conditions now, BlockStates blocks, long nowNs, Action<RuleBroken> warn)
    {
        var violations = OperatingRanges.FindViolations(device.Model, now);
        foreach (var violation in violations)
        {
            if (!Broken.Contains(violation.Key))
            {
                warn(violation.Warning);
            }
        }

        if (before is not null)
        {
            CheckRestart(device, now, blocks, nowNs, warn);
            CheckSyncDropped(device.Chip, before, now, blocks, warn);
        }

        var enFellNs = FindEnFellNs(before, now, nowNs);
        if (violations.Count == 0 && enFellNs is null)
        {
            return NoneBroken;
        }

        return new OperatingRules([.. violations.Select(violation => violation.Key)], enFellNs);
    }

    /// <summary>BD81A74, "External Synchronization": do not go back to the internal oscillator while switching.</summary>
    private static void CheckSyncDropped(
        Chip chip, Conditions before, Conditions now, BlockStates blocks, Action<RuleBroken> warn)
    {
        var hasSyncStopped = before.SyncHertz is not null && now.SyncHertz is null;
        var canFallBack = chip.Oscillator.Sync?.FallbackAfter is not null;
        if (hasSyncStopped && blocks.Protections.Control.Active && !canFallBack)
        {
            warn(new RuleBroken("sync-dropped", "SYNC stopped while the converter was switching"));
        }
    }

    /// <summary>BD81A44, "EN Restart Check": EN must stay low for a least time, and until VOUT is discharged.</summary>
    private void CheckRestart(Device device, Conditions now, BlockStates blocks, long nowNs, Action<RuleBroken> warn)
    {
        if (!now.En || EnFellNs is not { } fellNs)
        {
            return;
        }

        var lowSeconds = VirtualTime.ToSeconds(nowNs - fellNs);
        if (device.Chip.Operating.MinEnLow is { } least && lowSeconds < least.Typ)
        {
            var actual = Engineering.Format(lowSeconds, Dimension.Seconds);
            var wanted = Engineering.Format(least.Typ, Dimension.Seconds);
            warn(new RuleBroken("en-low-time", $"EN was low for {actual}; the datasheet asks for {wanted} or more"));
        }

        var canDischarge = device.Chip.Converter.Discharge is not null && device.Board.Topology != Topology.Boost;
        var vout = blocks.DcDc.VoutAtPwmHigh(nowNs, isBetweenPulses: false);
        if (canDischarge && vout > DischargedVolts)
        {
            var left = Engineering.Format(vout, Dimension.Volts, 3);
            warn(new RuleBroken("en-before-discharge", $"EN rose with {left} still on VOUT; the LEDs may flicker"));
        }
    }

    private long? FindEnFellNs(Conditions? before, Conditions now, long nowNs)
    {
        if (now.En)
        {
            return null;
        }

        return before is { En: true } ? nowNs : EnFellNs;
    }
}
