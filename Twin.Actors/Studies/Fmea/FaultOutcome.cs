using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Actors.Studies.Fmea;

/// <summary>What followed one injected fault, against what the board does without it.</summary>
internal sealed class FaultOutcome
{
    /// <summary>A change of light, or of VOUT, under this share is not reported.</summary>
    private const double NoticeableShare = 0.02;

    private const int NanosecondDecimals = 9;
    private const int BrightnessDecimals = 4;

    /// <summary>The state's own precision, which a light of a ten-thousandth needs.</summary>
    private const int DimmedBrightnessDecimals = 6;

    private readonly double injectedSeconds;
    private readonly UnitState sound;
    private readonly UnitState after;
    private readonly List<FailChanged> failAssertions;
    private readonly List<Latched> latches;
    private readonly List<int> latchedChannels;
    private readonly ImmutableArray<string> warnings;

    /// <summary>The first FAIL event that the board does not raise without the fault too.</summary>
    private readonly FailChanged? firstFlag;

    /// <param name="soundRun">The same stretch of time with no fault.</param>
    public FaultOutcome(double injectedSeconds, AdvanceResult soundRun, AdvanceResult faultyRun)
    {
        this.injectedSeconds = injectedSeconds;
        sound = soundRun.State;
        after = faultyRun.State;

        var soundAssertions = ListAssertions(soundRun);
        failAssertions = ListAssertions(faultyRun);
        firstFlag = failAssertions.Find(flag => !soundAssertions.Exists(other => LookAlike(flag, other)));

        var soundLatches = soundRun.Events.OfType<Latched>().Select(latch => (latch.Protection, latch.Channel));
        var allLatches = faultyRun.Events.OfType<Latched>();
        latches = [.. allLatches.Where(latch => !soundLatches.Contains((latch.Protection, latch.Channel)))];
        latchedChannels = [.. latches.Select(latch => latch.Channel).OfType<int>().Order()];
        warnings = [.. ListWarnings(faultyRun).Except(ListWarnings(soundRun))];
    }

    /// <summary>Whether a channel that is on without the fault has not been latched off by itself.</summary>
    private bool HasChannelLeft => latchedChannels.Count < sound.Channels.Count(channel => channel.Status == ChannelStatus.On);

    /// <summary>The row of a fault whose outcome in mid-run this is.</summary>
    public FmeaRow ToRow(Fault fault, FaultOutcome powerUp, FaultOutcome dimmed)
    {
        var running = Summarize();
        return new FmeaRow(
            fault,
            running.Detected,
            running.Protection,
            Fail1: WasAsserted(FailPin.Fail1, after.Fail1),
            Fail2: WasAsserted(FailPin.Fail2, after.Fail2),
            running.Delay,
            FirstFlag: SecondsUntil(firstFlag),
            running.Brightness,
            running.Effect,
            new ByCondition<ConditionResult>(running, powerUp.Summarize(), dimmed.Summarize()))
        {
            Warnings = warnings,
        };
    }

    private static List<FailChanged> ListAssertions(AdvanceResult run) =>
        [.. run.Events.OfType<FailChanged>().Where(change => change.Asserted)];

    private static IEnumerable<string> ListWarnings(AdvanceResult run) =>
        run.Events.OfType<RuleBroken>().Select(warning => warning.Rule);

    /// <summary>A pin does not say why it fell. On a chip with no pins, all that shows is what has latched off.</summary>
    private static bool LookAlike(FailChanged one, FailChanged other) =>
        one.Pin is null ? one.Channel == other.Channel : one.Pin == other.Pin;

    private ConditionResult Summarize()
    {
        var latch = FindDecidingLatch();
        var newProtections = after.Protections.Except(sound.Protections);
        var actingUnflagged = newProtections.FirstOrDefault(protection => protection.Status != ProtectionStatus.Counting);
        var decimals = after.Inputs.Pwm.Duty < 1 ? DimmedBrightnessDecimals : BrightnessDecimals;
        return new ConditionResult(
            Detected: firstFlag is not null,
            Protection: latch?.Protection ?? firstFlag?.Protection ?? actingUnflagged?.Protection,
            Delay: SecondsUntil(latch) ?? SecondsUntil(firstFlag),
            Brightness: Math.Round(after.Brightness ?? 0, decimals),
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
        unitEvent is null ? null : Math.Round(unitEvent.T - injectedSeconds, NanosecondDecimals);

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
        // A start that never ends is better told by its light.
        if (after.Mode is { } mode && mode != sound.Mode && mode != Mode.Starting)
        {
            return $"mode {mode.Wire()}";
        }

        var duty = after.Inputs.Pwm.Duty;
        if (after.Brightness / duty < NoticeableShare)
        {
            return "dark";
        }

        var brightnessChange = (after.Brightness - sound.Brightness) / duty;
        if (brightnessChange < -NoticeableShare)
        {
            return "dimmer";
        }

        if (brightnessChange > NoticeableShare)
        {
            return "LEDs overdriven";
        }

        var voutChange = (after.Vout - sound.Vout) ?? 0;
        if (after.Vout is { } vout && Math.Abs(voutChange) > vout * NoticeableShare)
        {
            return $"lit, with VOUT at {Engineering.Format(vout, Dimension.Volts, 3)}";
        }

        return "still lit";
    }
}
