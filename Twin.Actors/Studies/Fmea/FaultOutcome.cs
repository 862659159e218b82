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
        var protection = events.OfType<Latched>().FirstOrDefault()?.Protection
            ?? flags.FirstOrDefault()?.Protection
            ?? after.Protections.Except(before.Protections).FirstOrDefault()?.Protection;
        bool? Asserted(FailPin pin, bool? atEnd) => atEnd is { } low ? low || flags.Exists(flag => flag.Pin == pin) : null;
        return new FmeaRow(
            fault,
            flags.Count > 0,
            protection,
            Asserted(FailPin.Fail1, after.Fail1),
            Asserted(FailPin.Fail2, after.Fail2),
            flags is [var first, ..] ? Math.Round(first.T - before.T, 9) : null,
            Math.Round(after.Brightness ?? 0, 4),
            Effect(before, events, after));
    }

    private static string Effect(UnitState before, ImmutableArray<UnitEvent> events, UnitState after)
    {
        string When(Latched latch) =>
            $"{latch.Protection.Title()} at {Engineering.Format(Math.Round(latch.T - before.T, 9), Dimension.Seconds)}";
        var latches = events.OfType<Latched>().ToList();
        var channels = latches.Select(latch => latch.Channel).OfType<int>().Order().ToList();
        var (light, vout) = (after.Brightness - before.Brightness, after.Vout / before.Vout);
        return (latches.Find(latch => latch.Channel is null), channels) switch
        {
            ({ } all, _) => $"all latched off ({When(all)})",
            (_, [var one]) => $"channel {one} latched off ({When(latches[0])})",
            (_, [_, ..]) => $"channels {string.Join(", ", channels)} latched off ({When(latches[0])})",
            _ when after.Mode != before.Mode && after.Mode is { } mode => $"mode {mode.Wire()}",
            _ when after.Brightness < Noticeable => "dark",
            _ when light < -Noticeable => "dimmer",
            _ when light > Noticeable => "LEDs overdriven",
            _ when Math.Abs(vout - 1 ?? 0) > Noticeable => $"lit, with VOUT at {Engineering.Format(after.Vout ?? 0, Dimension.Volts, 3)}",
            _ => "still lit",
        };
    }
}
