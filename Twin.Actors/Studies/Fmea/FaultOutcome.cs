using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Fmea;

/// <summary>Sums up in one row what followed a fault.</summary>
internal static class FaultOutcome
{
    /// <summary>A change of light, or of VOUT, under this share is not worth a word.</summary>
    private const double Noticeable = 0.02;

    public static FmeaRow Of(Fault fault, UnitState before, ImmutableArray<UnitEvent> events, UnitState after)
    {
        var flags = events.OfType<FailChanged>().Where(flag => flag.Asserted).ToList();
        var latches = events.OfType<Latched>().ToList();
        var channels = latches.Select(latch => latch.Channel).OfType<int>().Order().ToList();

        // Once every channel is off, a later latch of the whole chip catches nothing.
        var anyLeft = channels.Count < before.Channels.Count(channel => channel.Status == ChannelStatus.On);
        var latched = latches.Find(latch => latch.Channel is null && anyLeft) ?? latches.FirstOrDefault();
        var first = flags.FirstOrDefault();
        var acting = after.Protections.Except(before.Protections).FirstOrDefault(one => one.Status != ProtectionStatus.Counting);

        double? Since(UnitEvent? happening) => happening is null ? null : Math.Round(happening.T - before.T, 9);
        bool? Asserted(FailPin pin, bool? atEnd) => atEnd is { } low ? low || flags.Exists(flag => flag.Pin == pin) : null;
        return new FmeaRow(
            fault,
            Detected: first is not null,
            latched?.Protection ?? first?.Protection ?? acting?.Protection,
            Asserted(FailPin.Fail1, after.Fail1),
            Asserted(FailPin.Fail2, after.Fail2),
            Delay: Since(latched) ?? Since(first),
            FirstFlag: Since(first),
            Math.Round(after.Brightness ?? 0, 4),
            Effect: (latched, channels) switch
            {
                (null, _) => Unlatched(before, after),
                ({ Channel: null }, _) => "all latched off",
                (_, [var one]) => $"channel {one} latched off",
                _ => anyLeft ? $"channels {string.Join(", ", channels)} latched off" : "every channel latched off",
            });
    }

    private static string Unlatched(UnitState before, UnitState after) => (after.Brightness - before.Brightness) switch
    {
        _ when after.Mode != before.Mode && after.Mode is { } mode => $"mode {mode.Wire()}",
        _ when after.Brightness < Noticeable => "dark",
        < -Noticeable => "dimmer",
        > Noticeable => "LEDs overdriven",
        _ when after.Vout is { } vout && Math.Abs(vout - before.Vout ?? 0) > vout * Noticeable =>
            $"lit, with VOUT at {Engineering.Format(vout, Dimension.Volts, 3)}",
        _ => "still lit",
    };
}
