using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Fmea;

/// <summary>What followed one injected fault, and how to sum that up as a row of the FMEA.</summary>
internal sealed class FaultOutcome
{
    /// <summary>A change of light, or of VOUT, under this share is not reported.</summary>
    private const double NoticeableShare = 0.02;

    private const int NanosecondDecimals = 9;
    private const int BrightnessDecimals = 4;

    private readonly UnitState before;
    private readonly UnitState after;
    private readonly List<FailChanged> failAssertions;
    private readonly List<Latched> latches;
    private readonly List<int> latchedChannels;

    /// <param name="before">The state at the moment of the injection.</param>
    /// <param name="events">The events between the two states.</param>
    public FaultOutcome(UnitState before, ImmutableArray<UnitEvent> events, UnitState after)
    {
        this.before = before;
        this.after = after;
        failAssertions = [.. events.OfType<FailChanged>().Where(change => change.Asserted)];
        latches = [.. events.OfType<Latched>()];
        latchedChannels = [.. latches.Select(latch => latch.Channel).OfType<int>().Order()];
    }

    /// <summary>Whether a channel that was on has not been latched off by itself.</summary>
    private bool HasChannelLeft => latchedChannels.Count < before.Channels.Count(channel => channel.Status == ChannelStatus.On);

    public FmeaRow ToRow(Fault fault)
    {
        var latch = FindDecidingLatch();
        var firstFlag = failAssertions.FirstOrDefault();
        var newProtections = after.Protections.Except(before.Protections);
        var actingUnflagged = newProtections.FirstOrDefault(protection => protection.Status != ProtectionStatus.Counting);
        return new FmeaRow(
            fault,
            Detected: firstFlag is not null,
            Protection: latch?.Protection ?? firstFlag?.Protection ?? actingUnflagged?.Protection,
            Fail1: WasAsserted(FailPin.Fail1, after.Fail1),
            Fail2: WasAsserted(FailPin.Fail2, after.Fail2),
            Delay: SecondsUntil(latch) ?? SecondsUntil(firstFlag),
            FirstFlag: SecondsUntil(firstFlag),
            Brightness: Math.Round(after.Brightness ?? 0, BrightnessDecimals),
            Effect: latch is null ? DescribeWithoutLatch() : DescribeLatch(latch));
    }

    /// <summary>The latch of the whole chip, if it switched off a channel that was still on; else the first latch.</summary>
    private Latched? FindDecidingLatch()
    {
        var ofWholeChip = HasChannelLeft ? latches.Find(latch => latch.Channel is null) : null;
        return ofWholeChip ?? latches.FirstOrDefault();
    }

    /// <summary>Whether a pin was asserted at any time after the fault; null on a chip without it.</summary>
    private bool? WasAsserted(FailPin pin, bool? isAssertedAtEnd)
    {
        if (isAssertedAtEnd is null)
        {
            return null;
        }

        return isAssertedAtEnd.Value || failAssertions.Exists(change => change.Pin == pin);
    }

    private double? SecondsUntil(UnitEvent? unitEvent) =>
        unitEvent is null ? null : Math.Round(unitEvent.T - before.T, NanosecondDecimals);

    private string DescribeLatch(Latched latch)
    {
        if (latch.Channel is null)
        {
            return "all latched off";
        }

        if (latchedChannels.Count == 1)
        {
            return $"channel {latchedChannels[0]} latched off";
        }

        return HasChannelLeft ? $"channels {string.Join(", ", latchedChannels)} latched off" : "every channel latched off";
    }

    private string DescribeWithoutLatch()
    {
        if (after.Mode is { } mode && mode != before.Mode)
        {
            return $"mode {mode.Wire()}";
        }

        if (after.Brightness < NoticeableShare)
        {
            return "dark";
        }

        var brightnessChange = after.Brightness - before.Brightness;
        if (brightnessChange < -NoticeableShare)
        {
            return "dimmer";
        }

        if (brightnessChange > NoticeableShare)
        {
            return "LEDs overdriven";
        }

        var voutChange = (after.Vout - before.Vout) ?? 0;
        if (after.Vout is { } vout && Math.Abs(voutChange) > vout * NoticeableShare)
        {
            return $"lit, with VOUT at {Engineering.Format(vout, Dimension.Volts, 3)}";
        }

        return "still lit";
    }
}
