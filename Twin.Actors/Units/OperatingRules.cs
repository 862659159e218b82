using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>
/// The rules that a datasheet states without saying what breaking them does. Each gives a warning when it is first broken.
/// Those on VCC, VOUT and the junction are comparators in <see cref="Wiring"/>.
/// </summary>
/// <param name="Broken">What is wrong now, so that it is not said again.</param>
/// <param name="EnFellNs">Set while EN is low after having been high.</param>
internal sealed record OperatingRules(ImmutableArray<string> Broken, long? EnFellNs = null)
{
    /// <summary>Assumed: VOUT counts as discharged under this.</summary>
    private const double DischargedVolts = 1;

    public static OperatingRules Kept { get; } = new([]);

    /// <param name="before">Null at power-up.</param>
    public OperatingRules Check(
        Device device, Conditions? before, Conditions now, BlockStates blocks, long nowNs, Action<RuleBroken> warn)
    {
        var lasting = Lasting(device, now).ToList();
        var fresh = lasting.Where(rule => !Broken.Contains(rule.Subject)).Select(rule => rule.Warning);
        foreach (var warning in fresh.Concat(before is null ? [] : Passing(device, before, now, blocks, nowNs)))
        {
            warn(warning);
        }

        var enFellNs = now.En ? null : before is { En: true } ? nowNs : EnFellNs;
        return lasting.Count == 0 && enFellNs is null ? Kept : new([.. lasting.Select(rule => rule.Subject)], enFellNs);
    }

    private static IEnumerable<(string Subject, RuleBroken Warning)> Lasting(Device device, Conditions now)
    {
        var (chip, model, operating) = (device.Chip, device.Model, device.Chip.Operating);
        var (pwm, rRtOhms) = (now.Pwm, now.Drifted(model, Part.RRt) ?? 1);
        var (dimmed, fosc) = (pwm.Duty is > 0 and < 1, chip.FoscHertz(rRtOhms, Variation.Typical));
        var sweepHertz = chip.Oscillator.SpreadSpectrum?.Gain.Typ / (now.Drifted(model, Part.CSscg) * rRtOhms);
        (string Rule, string What, double? Value, Dimension Dimension, Bounds Bounds)[] ranges =
        [
            ("ambient-range", "ambient", now.AmbientCelsius, Dimension.Celsius, operating.Ambient),
            ("fosc-range", "fosc", fosc, Dimension.Hertz, operating.Fosc),
            ("pwm-frequency", "the PWM frequency", dimmed ? pwm.Frequency : null, Dimension.Hertz, operating.PwmFrequency),
            ("pwm-min-pulse", "the PWM pulse", dimmed ? pwm.Duty / pwm.Frequency : null, Dimension.Seconds,
                new(operating.MinPulse, null)),
            ("dimming-range", "the dimming input", now.DimmingVolts, Dimension.Volts, operating.Dimming),
            ("sscg-range", "the spread spectrum's sweep", sweepHertz, Dimension.Hertz, operating.FSscg),
            ("sync-range", "SYNC over fosc", now.SyncHertz / fosc, Dimension.Number, chip.Oscillator.Sync?.OfFosc ?? Bounds.Open),
            ("led-current-rating", "the set LED current", MostSetAmperes(device, now), Dimension.Amperes,
                new(null, chip.Ratings.LedCurrent)),
        ];
        foreach (var (rule, what, value, dimension, bounds) in ranges)
        {
            if (value is { } given && !bounds.Holds(given))
            {
                yield return (rule,
                    new(rule, $"{what} is {Engineering.Format(given, dimension)}; the datasheet asks for {bounds}"));
            }
        }

        // By name, since a dictionary's order differs from one process to the next.
        foreach (var (part, bounds) in operating.Parts.Where(
            range => now.Drifted(model, range.Key) is { } value && !range.Value.Holds(value))
            .OrderBy(range => range.Key))
        {
            var value = Engineering.Format(now.Drifted(model, part) ?? 0, part.MeasuredIn());
            yield return (part.Wire(), new("part-range", $"{part.Wire()} is {value}; the datasheet asks for {bounds}"));
        }

        if (device.Board.Topology == Topology.Boost && now.VoutShorted)
        {
            yield return ("boost-short",
                new("boost-short", "VOUT is shorted in boost: the chip cannot stop the current from VCC, so only a fuse can"));
        }
    }

    private static double MostSetAmperes(Device device, Conditions now) =>
        Enumerable.Range(1, device.Model.EnabledChannels).Max(channel =>
        device.Chip.LedAmperes(
            now.Drifted(device.Model, device.Chip.Drivers.SetBy, channel) ?? 1, now.DimmingVolts, Variation.Typical));

    private IEnumerable<RuleBroken> Passing(Device device, Conditions before, Conditions now, BlockStates blocks, long nowNs)
    {
        var chip = device.Chip;
        if (now.En && EnFellNs is { } fellNs)
        {
            var (lowSeconds, vout) = (VirtualTime.ToSeconds(nowNs - fellNs), blocks.DcDc.LitVolts(nowNs, PwmWave.Low));
            if (chip.Operating.MinEnLow is { } least && lowSeconds < least.Typ)
            {
                yield return new("en-low-time", $"EN was low for {Engineering.Format(lowSeconds, Dimension.Seconds)}; "
                    + $"the datasheet asks for {Engineering.Format(least.Typ, Dimension.Seconds)} or more");
            }

            if (chip.Converter.Discharge is not null && device.Board.Topology != Topology.Boost && vout > DischargedVolts)
            {
                yield return new("en-before-discharge",
                    $"EN rose with {Engineering.Format(vout, Dimension.Volts, 3)} still on VOUT; the LEDs may flicker");
            }
        }

        if (before.SyncHertz is not null && now.SyncHertz is null && blocks.Protections.Control.Active
            && chip.Oscillator.Sync?.FallbackAfter is null)
        {
            yield return new("sync-dropped", "SYNC stopped while the converter was switching");
        }
    }
}
