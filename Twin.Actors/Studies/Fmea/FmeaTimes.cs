using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Studies.Fmea;

/// <summary>How long a board runs before each fault, and after it.</summary>
internal readonly record struct FmeaTimes(long WarmUpNs, long WatchNs)
{
    /// <summary>Assumed: time for the loop to settle, beyond what the chip's own timers take.</summary>
    private const double SettleSeconds = 0.3;

    /// <summary>Assumed: a dimmed loop moves only while PWM is high, and needs this much of that.</summary>
    private const double SettlePwmHighSeconds = 0.01;

    /// <summary>The junction is within 1 % of its final temperature after this many time constants.</summary>
    private const double ThermalTimeConstants = 5;

    /// <summary>Bounds each run of a board with absurd values.</summary>
    private const double MaxRunSeconds = 3600;

    /// <summary>
    /// The warm-up covers soft start and SCP's delay. The watch covers a restart and the two slowest timers, since one protection
    /// may lead to another. In both, the loop and the junction settle.
    /// </summary>
    public static FmeaTimes Choose(Device device, double duty)
    {
        var chip = device.Chip;
        var fosc = chip.FoscHertz(device.Model.GetPartValue(Part.RRt) ?? 0, device.Variation);
        double LongestDelaySeconds(ProtectionRule? rule)
        {
            var countedShare = rule?.After?.Counted == CountedClocks.WhilePwmHigh ? duty : 1;
            return (rule?.After?.Clocks.Max ?? 0) / (fosc * countedShare);
        }

        var countedSoftStart = chip.SoftStart.Clocks?.Max / fosc;
        var chargedSoftStart = device.Model.GetPartValue(Part.CSs) * chip.SoftStart.EndsAt.Max / chip.SoftStart.Current?.Min;
        var softStartSeconds = countedSoftStart ?? chargedSoftStart ?? 0;
        var scpSeconds = LongestDelaySeconds(chip.FindRule(Protection.Scp));
        var twoSlowestSeconds = chip.Protections.Select(LongestDelaySeconds).OrderDescending().Take(2).Sum();
        var loopSeconds = Math.Max(SettleSeconds, SettlePwmHighSeconds / duty);
        var heatingSeconds = ThermalTimeConstants * device.Board.Thermal.Tau;
        return new FmeaTimes(
            WarmUpNs: RoundUpToTenthOfSecond(softStartSeconds + scpSeconds + loopSeconds + heatingSeconds),
            WatchNs: RoundUpToTenthOfSecond(softStartSeconds + twoSlowestSeconds + loopSeconds + heatingSeconds));
    }

    private static long RoundUpToTenthOfSecond(double seconds) =>
        VirtualTime.FromSeconds(Math.Ceiling(Math.Min(seconds, MaxRunSeconds) * 10) / 10);
}
