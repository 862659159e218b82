using Twin.Actors.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Chips;

/// <summary>Reads a chip's table of protections.</summary>
internal static class ProtectionReader
{
    private const int MaxAlternatives = 8;

    public static ImmutableArray<ProtectionRule> Read(Section file)
    {
        var table = file.Table("protections");
        return [.. table.Given().Select(entry => Rule(table, entry.KeyWord<Protection>()))];
    }

    private static ProtectionRule Rule(Section table, Protection protection)
    {
        var row = table.Open(protection.Wire(), "trips", "armed", "unless_strap", "meanwhile", "after", "then", "flags");
        return new ProtectionRule
        {
            Protection = protection,
            Trips = Trips(row),
            Armed = row["armed"]?.Word<ArmingCondition>() ?? ArmingCondition.FromStart,
            UnlessStrap = row["unless_strap"]?.Word<Strap>(),
            Meanwhile = row["meanwhile"]?.Word<ProtectionEffect>() ?? ProtectionEffect.Nothing,
            After = row.OpenIfGiven("after", "clocks", "counted", "mask") is { } after
                ? new ProtectionDelay(
                    after.Count("clocks", 1, ChipReader.MaxClocks) ?? throw after.Map.Error("'clocks' is missing"),
                    after["counted"]?.Word<CountedClocks>() ?? CountedClocks.Always,
                    after.Count("mask", 1, ChipReader.MaxClocks))
                : null,
            Then = row["then"]?.Word<ProtectionOutcome>() ?? ProtectionOutcome.Nothing,
            Flags = row["flags"]?.Word<FailPin>(),
        };
    }

    private static ImmutableArray<ImmutableArray<Threshold>> Trips(Section row)
    {
        var alternatives = row["trips"] switch
        {
            null => [],
            Sequence { Values.Length: > MaxAlternatives } list => throw list.Error($"give at most {MaxAlternatives} conditions"),
            Sequence list => list.Values,
            var one => [one],
        };

        // A pin's path has no place in the list, unless the pin has come up before.
        var seen = new HashSet<SensedPin>();
        return [.. alternatives.Select((node, index) => node.AnyMap() is { Entries: [_, ..] } pins
            ? pins.Entries.Select(entry => entry.KeyWord<SensedPin>()).Select(pin =>
                Comparator(
                    new Section(pins, seen.Add(pin) ? $"{row.Path}.trips" : $"{row.Path}.trips.{index + 1}", row.Constants), pin))
                .ToImmutableArray()
            : throw node.Error("name at least one pin"))];
    }

    private static Threshold Comparator(Section pins, SensedPin pin)
    {
        var section = pins.Open(pin.Wire(), "above", "below", "trips_when", "hysteresis", "release");
        var range = pin switch
        {
            SensedPin.Junction => QuantityRange.Celsius,
            SensedPin.RtPin or SensedPin.IsetPin => QuantityRange.Of(Part.RRt),
            _ => QuantityRange.Volts with { Min = 1e-3 },
        };
        var (above, level) = (section["above"], section["below"], section["trips_when"]) switch
        {
            (not null, null, null) => (true, section.Need("above", range)),
            (null, not null, null) => (false, section.Need("below", range)),
            (null, null, { } side) when side.Is("above") || side.Is("below") => (side.Is("above"), null),
            (null, null, { } side) => throw side.Expected("above or below"),
            _ => throw section.Map.Error("give one of 'above', 'below' and 'trips_when'"),
        };
        var threshold = new Threshold(
            pin, above, level, section.Optional("hysteresis", range with { Min = 0 }), section.Optional("release", range));
        var problem = threshold switch
        {
            { Level: null } and ({ Release: null } or { Hysteresis: null }) =>
                "'trips_when' needs both 'release' and 'hysteresis'",
            { Level: not null, Release: not null, Hysteresis: not null } => "give 'hysteresis' or 'release', not both",
            { Level: { } trip, Release: { } release } when (above ? release.Typ > trip.Typ : release.Typ < trip.Typ) =>
                $"it would release before it trips: 'release' must lie {(above ? "below" : "above")} "
                + Engineering.Format(trip.Typ, range.Dimension),
            { Pin: SensedPin.CsPin, Above: false } => "cs-pin trips above a level",
            _ => null,
        };
        return problem is null ? threshold : throw section.Map.Error(problem);
    }
}
