using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>
/// The DC/DC block: soft start, COMP, the coil and VOUT. This file takes its messages. DcDcLoop.Changes.cs carries the rail
/// across a change of conditions, and DcDcLoop.Running.cs moves it between changes.
/// </summary>
internal sealed partial class DcDcLoop : IBlock
{
    private readonly Wiring wiring;

    // What the other blocks last sent.
    private readonly LoadChanged[] channels;
    private Conditions conditions;
    private Control control;
    private Clock clock;
    private long nowNs;

    // The block's own state, described in DcDcState.
    private Rail rail;
    private SettlingWindow window;
    private SoftStart softStart;
    private SteadyState? steady;
    private ulong reportedTripped;
    private double reportedWatts;
    private long dueNs;

    /// <summary>The round has brought more than a request to run or to probe.</summary>
    private bool needsToAct;

    /// <summary>Built when needed. It is dropped at each change, and while the rail is settled, to save memory.</summary>
    private Converter? converter;

    public DcDcLoop(Restore restore)
    {
        wiring = restore.Wiring;
        conditions = restore.Conditions;
        control = restore.States.Protections.Control;
        clock = restore.States.Oscillator.Clock;
        nowNs = restore.States.Oscillator.TickedNs;

        // A channel's report is not stored, since it follows from the channel's state.
        var channelNumbers = Enumerable.Range(1, wiring.Chip.Drivers.Channels);
        channels = [.. channelNumbers.Select(channel => new ChannelDriver(restore, channel).LastReport)];

        var state = restore.States.DcDc;
        rail = state.Rail;
        window = state.Window;
        softStart = state.SoftStart;
        steady = state.Steady;
        reportedTripped = state.ReportedTripped;
        reportedWatts = state.ReportedWatts;
        dueNs = state.DueNs;
    }

    public BlockState State => new DcDcState(rail)
    {
        SoftStart = softStart,
        Window = window,
        Steady = steady,
        ReportedTripped = reportedTripped,
        ReportedWatts = reportedWatts,
        DueNs = dueNs,
    };

    private Converter Converter
    {
        get
        {
            converter ??= new Converter(
                wiring, conditions, control, clock, [.. channels.Select(channel => channel.Load)], softStart.VoltsPerSecond);
            return converter;
        }
    }

    public void Receive(BlockMessage message, List<BlockMessage> outbox)
    {
        switch (message)
        {
            case RunUntil run:
                Run(run.UntilNs, outbox);
                return;
            case Probe probe:
                outbox.Add(Measure(probe.AtNs));
                return;
            case ClockTick tick:
                nowNs = tick.ToNs;
                break;
            case ConditionsChanged changed:
                BeginChange(outbox, isOnlyEdge: changed.Conditions.IsNextEdgeAfter(conditions));
                conditions = changed.Conditions;
                break;
            case ControlChanged changed:
                BeginChange(outbox);
                control = changed.Control;
                break;
            case ClockChanged changed:
                BeginChange(outbox, isOnlyEdge: clock.ExpectedPwm is not null && changed.Clock.Millihertz == clock.Millihertz);
                CarryPwmHighTime();
                clock = changed.Clock;
                break;
            case LoadChanged changed:
                ReceiveLoad(changed, outbox);
                break;
        }

        needsToAct = true;
    }

    public void Act(List<BlockMessage> outbox)
    {
        if (!needsToAct)
        {
            return;
        }

        var isStarting = softStart.Phase == SoftStartPhase.Off && control.Active;
        UpdateSoftStart(outbox);
        FinishChange(isStarting, outbox);

        var doesChannelAwaitVout = SendVoutToWaitingChannels(outbox);
        FinishChange(isStarting: false, outbox);

        var awaitsPwmHigh = doesChannelAwaitVout || softStart.Phase == SoftStartPhase.Waiting;
        dueNs = Math.Min(softStart.EndsNs(wiring), awaitsPwmHigh ? clock.Pwm.NextRiseNs(nowNs) : VirtualTime.Never);
        needsToAct = false;
    }

    private void ReceiveLoad(LoadChanged report, List<BlockMessage> outbox)
    {
        // New levels to watch are no change to the circuit.
        var hasLoadChanged = report.Load != channels[report.Channel - 1].Load;
        if (hasLoadChanged || report.QuietVout is null)
        {
            BeginChange(outbox);
        }

        channels[report.Channel - 1] = report;
    }

    private void UpdateSoftStart(List<BlockMessage> outbox)
    {
        var updated = softStart.Update(nowNs, wiring, conditions, control, clock);
        var hasJustEnded = updated.Phase == SoftStartPhase.Ended && softStart.Phase != SoftStartPhase.Ended;

        // The end of soft start arms counters, which must see each crossing of a hiccup.
        var mustStepHiccup = hasJustEnded && steady is { IsHiccup: true };
        if (updated.VoltsPerSecond != softStart.VoltsPerSecond || mustStepHiccup)
        {
            BeginChange(outbox);
        }

        softStart = updated;
        if (hasJustEnded)
        {
            outbox.Add(new SoftStartEnded());
        }
    }

    /// <summary>If PWM is high, sends VOUT to each channel that has asked for it. Returns whether any has asked.</summary>
    private bool SendVoutToWaitingChannels(List<BlockMessage> outbox)
    {
        var hasAnyAsked = false;
        foreach (var channel in channels)
        {
            if (channel.QuietVout is not null)
            {
                continue;
            }

            hasAnyAsked = true;
            if (clock.Pwm.IsHigh(nowNs))
            {
                BeginChange(outbox);
                outbox.Add(new LevelCrossed(channel.Channel, rail.Volts));
            }
        }

        return hasAnyAsked;
    }

    private void ReportCrossings(List<BlockMessage> outbox)
    {
        var changed = rail.Tripped ^ reportedTripped;
        if (changed == 0)
        {
            return;
        }

        for (var bit = 0; bit < wiring.Comparators.Length; bit++)
        {
            if (changed.Has(bit))
            {
                outbox.Add(new ThresholdCrossed(bit, wiring.Comparators[bit], rail.Tripped.Has(bit)));
            }
        }

        reportedTripped = rail.Tripped;
    }

    private void ReportWatts(double watts, List<BlockMessage> outbox)
    {
        if (watts != reportedWatts)
        {
            outbox.Add(new Dissipated(watts));
            reportedWatts = watts;
        }
    }
}
