using Twin.Actors.Packing;

namespace Twin.Actors.Mirrors.Intake;

/// <summary>How a sample's stamp, the time that its device gave it, stands to those before it.</summary>
internal enum StampOrder
{
    /// <summary>It is the newest, or has the newest stamp and says something new.</summary>
    Next,

    /// <summary>It is the newest, and the clock has gone back.</summary>
    AfterStep,

    /// <summary>It is the newest, and the clock stands still.</summary>
    Stopped,

    Late,
    Repeated,
}

/// <summary>The last stamp that was taken from one of a device's clocks. It is stored.</summary>
/// <param name="ArrivedAt">Null if that is not known.</param>
/// <param name="Offset">What was added to it to give the sample's time. Null if that is to be found afresh.</param>
internal readonly record struct LastStamp(DateTime Stamp, DateTime? ArrivedAt, TimeSpan? Offset);

/// <summary>
/// Tells a late sample from a clock that has gone back. A step of a known shape counts at once (see <see cref="ClockSteps"/>).
/// Any other counts once the device has kept to it for a while, with no sample from the old clock in between.
/// </summary>
/// <param name="offlineAfter">A step is believed within half of this, so that it does not take the unit offline.</param>
internal sealed class StampSequence(bool isUptime, TimeSpan offlineAfter)
{
    /// <summary>Assumed: late samples come in a burst. Those that keep pace with real time for this long are not late.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <summary>Assumed: a sample that was overtaken by a step of the clock is no older than this.</summary>
    private static readonly TimeSpan MaxOvertaken = TimeSpan.FromSeconds(30);

    /// <summary>All that has been said under the last stamp, and when the first of that arrived.</summary>
    private PackedValue<TelemetrySample> saidAtLastStamp;
    private DateTime? lastStampFirstArrivedAt;

    private bool hasStopped;
    private DateTime? stampBeforeStep;
    private DateTime? lastLateStamp;
    private LateRun? lateRun;

    public LastStamp? Last { get; private set; }

    /// <summary>The device has used its other clock since: it has been told the date, or has forgotten it.</summary>
    public bool WasInterrupted { get; set; }

    /// <summary>The inputs and pins of the samples that have seemed late since the last that did not.</summary>
    public TelemetrySample? SaidWhileLate => lateRun?.Said;

    public void Restore(LastStamp? last, TelemetrySample? lastValues)
    {
        Last = last;
        saidAtLastStamp.Overwrite(last is null || lastValues is null ? null : lastValues with { Time = last.Value.Stamp });
    }

    /// <summary>Unless the sample is late or repeated, the caller must go on to <see cref="Take"/> it.</summary>
    public StampOrder Judge(ArrivedSample arrived)
    {
        if (Last is not { } last)
        {
            return StampOrder.Next;
        }

        var stamp = arrived.Sample.Time;
        var silence = arrived.ArrivedAt - arrived.Age - last.ArrivedAt ?? TimeSpan.Zero;
        if (stamp > last.Stamp)
        {
            var jumps = stamp - last.Stamp > silence + MaxOvertaken;
            var wasOvertaken = jumps && stamp <= stampBeforeStep && stampBeforeStep - stamp <= MaxOvertaken;
            return wasOvertaken ? JudgeLate(arrived) : StampOrder.Next;
        }

        if (isUptime && ClockSteps.IsReboot(last.Stamp, stamp, silence))
        {
            return StampOrder.AfterStep;
        }

        if (stamp == last.Stamp)
        {
            return JudgeSameStamp(arrived);
        }

        return IsKnownStep(arrived, last, silence) ? StampOrder.AfterStep : JudgeLate(arrived);
    }

    /// <param name="time">The time that the sample was given.</param>
    public void Take(ArrivedSample arrived, StampOrder order, DateTime time)
    {
        var sample = arrived.Sample;
        if (order == StampOrder.AfterStep)
        {
            stampBeforeStep = Last?.Stamp;
        }

        hasStopped = order == StampOrder.Stopped;
        if (sample.Time == Last?.Stamp && order != StampOrder.AfterStep)
        {
            saidAtLastStamp.Overwrite(sample.FillGapsFrom(saidAtLastStamp.Read()));
            lastStampFirstArrivedAt ??= arrived.ArrivedAt;
        }
        else
        {
            saidAtLastStamp.Overwrite(sample);
            lastStampFirstArrivedAt = arrived.ArrivedAt;
        }

        Last = new LastStamp(sample.Time, arrived.ArrivedAt - arrived.Age, time - sample.Time);
        WasInterrupted = false;
        lateRun = null;
    }

    private bool IsKnownStep(ArrivedSample arrived, LastStamp last, TimeSpan silence)
    {
        var stamp = arrived.Sample.Time;
        if (ClockSteps.IsReset(last.Stamp, stamp))
        {
            return true;
        }

        if (isUptime)
        {
            return WasInterrupted;
        }

        // A backlog that is sent between live samples is, at some point, just an hour late.
        var continuesBacklog = stamp > lastLateStamp && stamp - lastLateStamp < DeviceClock.MaxLead;
        var wasAhead = last.Offset < -DeviceClock.MaxLead;
        var isPutRight = wasAhead && DeviceClock.IsRight(arrived);
        return isPutRight || (!continuesBacklog && ClockSteps.IsEndOfSummerTime(last.Stamp, stamp, silence));
    }

    /// <summary>A clock that counts whole seconds gives two samples one stamp. A stopped one gives it to all.</summary>
    private StampOrder JudgeSameStamp(ArrivedSample arrived)
    {
        var wasNeverSet = arrived.Sample.Time == DateTime.UnixEpoch;
        if (hasStopped || wasNeverSet)
        {
            return StampOrder.Stopped;
        }

        if (saidAtLastStamp.Read() is { } said && arrived.Sample.AddsNothingTo(said))
        {
            return StampOrder.Repeated;
        }

        return arrived.ArrivedAt - lastStampFirstArrivedAt >= Patience ? StampOrder.Stopped : StampOrder.Next;
    }

    private StampOrder JudgeLate(ArrivedSample arrived)
    {
        var stamp = arrived.Sample.Time;
        var said = arrived.Sample with { Vout = null, LedCurrent = null, SupplyCurrent = null, Channels = null };
        lastLateStamp = stamp;
        if (lateRun is not { } run || stamp < run.Said.Time)
        {
            lateRun = new LateRun(stamp, arrived.ArrivedAt, said);
            return StampOrder.Late;
        }

        lateRun = run with { Said = said.FillGapsFrom(run.Said) };
        var lasted = arrived.ArrivedAt - run.FirstArrivedAt;
        var byDevice = stamp - run.FirstStamp;
        var keepsPace = byDevice >= lasted / 2 && byDevice <= lasted * 2;
        var hasLasted = lasted >= offlineAfter / 2 || (keepsPace && lasted >= Patience);
        return hasLasted && stamp > run.Said.Time ? StampOrder.AfterStep : StampOrder.Late;
    }

    /// <summary>Late samples in a row, none of them older than the one before.</summary>
    private sealed record LateRun(DateTime FirstStamp, DateTime FirstArrivedAt, TelemetrySample Said);
}
