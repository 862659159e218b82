using Twin.Actors.Chips;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Readers.Chips;

/// <summary>Reads a chip's table of protections. <see cref="ProtectionChecks"/> then checks that they make sense.</summary>
internal static class ProtectionReader
{
    private const int MaxConditions = 8;

    public static ImmutableArray<ProtectionRule> Read(ChipSection file)
    {
        var table = file.OpenTable("protections");
        return [.. table.Keys.GivenEntries().Select(entry => ReadRule(table, entry.KeyAs<Protection>()))];
    }

    private static ProtectionRule ReadRule(ChipSection table, Protection protection)
    {
        var row = table.Open(protection.Wire(), "trips", "armed", "unless_strap", "meanwhile", "after", "then", "flags");
        return new ProtectionRule
        {
            Protection = protection,
            Trips = ReadTrips(row),
            Armed = row["armed"]?.ReadEnum<ArmingCondition>() ?? ArmingCondition.FromStart,
            UnlessStrap = row["unless_strap"]?.ReadEnum<Strap>(),
            Meanwhile = row["meanwhile"]?.ReadEnum<ProtectionEffect>() ?? ProtectionEffect.Nothing,
            After = ReadDelay(row),
            Then = row["then"]?.ReadEnum<ProtectionOutcome>() ?? ProtectionOutcome.Nothing,
            Flags = row["flags"]?.ReadEnum<FailPin>(),
        };
    }

    private static ProtectionDelay? ReadDelay(ChipSection row)
    {
        if (row.OpenIfGiven("after", "clocks", "counted", "mask") is not { } after)
        {
            return null;
        }

        var clocks = after.OptionalCount("clocks", min: 1, max: ChipReader.MaxClocks) ?? throw after.Error("'clocks' is missing");
        var counted = after["counted"]?.ReadEnum<CountedClocks>() ?? CountedClocks.Always;
        var mask = after.OptionalCount("mask", min: 1, max: ChipReader.MaxClocks);
        return new ProtectionDelay(clocks, counted, mask);
    }

    /// <summary>Any one condition trips the protection. A condition is pins that must all be past their levels.</summary>
    private static ImmutableArray<ImmutableArray<Threshold>> ReadTrips(ChipSection row)
    {
        var conditions = ImmutableArray.CreateBuilder<ImmutableArray<Threshold>>();
        var pinsSeen = new HashSet<SensedPin>();
        foreach (var (index, node) in ListConditions(row["trips"]).Index())
        {
            var pins = node.AsMapping();
            if (pins.Entries.IsEmpty)
            {
                throw node.Error("name at least one pin");
            }

            var thresholds = ImmutableArray.CreateBuilder<Threshold>();
            foreach (var entry in pins.Entries)
            {
                // A path has the condition's number only where the pin has come up before: trips.vcc, then trips.2.vcc.
                var pin = entry.KeyAs<SensedPin>();
                var isFirstUse = pinsSeen.Add(pin);
                var path = isFirstUse ? $"{row.Path}.trips" : $"{row.Path}.trips.{index + 1}";
                thresholds.Add(ReadThreshold(new ChipSection(pins, path, row.Constants), pin));
            }

            conditions.Add(thresholds.ToImmutable());
        }

        return conditions.ToImmutable();
    }

    private static ImmutableArray<DocumentNode> ListConditions(DocumentNode? trips)
    {
        if (trips is null)
        {
            return [];
        }

        if (trips is not Sequence list)
        {
            return [trips];
        }

        if (list.Values.Length > MaxConditions)
        {
            throw list.Error($"give at most {MaxConditions} conditions");
        }

        return list.Values;
    }

    private static Threshold ReadThreshold(ChipSection condition, SensedPin pin)
    {
        var section = condition.Open(pin.Wire(), "above", "below", "trips_when", "hysteresis", "release", "released_by");
        var range = pin switch
        {
            SensedPin.Junction => QuantityRange.Celsius,

            // These two are watched for a shorted resistor, so their levels are in ohms.
            SensedPin.RtPin or SensedPin.IsetPin => QuantityRange.ForPart(Part.RRt),
            _ => QuantityRange.Volts with { Min = 1e-3 },
        };

        var tripsAbove = ReadTripsAbove(section);
        var level = section.Optional(tripsAbove ? "above" : "below", range);
        var hysteresis = section.Optional("hysteresis", range with { Min = 0 });
        var release = section.Optional("release", range);
        var threshold = new Threshold(pin, tripsAbove, level, hysteresis, release);
        CheckThreshold(threshold, section);
        return threshold with { ReleasedBy = ReadReleasedBy(threshold, section, range) };
    }

    private static Constant? ReadReleasedBy(Threshold threshold, ChipSection section, QuantityRange range)
    {
        // The limit belongs to the datasheet's own levels, so it goes when a board replaces one of them.
        Constant?[] levels = [threshold.Level, threshold.Hysteresis, threshold.Release];
        if (levels.Any(level => level?.Origin == ConstantOrigin.Override))
        {
            return null;
        }

        if (section.Optional("released_by", range) is not { } limit)
        {
            return null;
        }

        if (threshold is not { Level: { } trip, Hysteresis: not null })
        {
            throw section.Error("'released_by' needs 'above' or 'below', and 'hysteresis'");
        }

        var releasesFirst = threshold.Above ? limit.Typ > trip.Min : limit.Typ < trip.Max;
        if (releasesFirst)
        {
            throw section.Error("it would release before it trips: 'released_by' must lie beyond the limits of the trip level");
        }

        return limit;
    }

    /// <summary>Whether the pin trips above its level or below it.</summary>
    private static bool ReadTripsAbove(ChipSection section)
    {
        string[] keys = ["above", "below", "trips_when"];
        if (keys.Count(key => section[key] is not null) != 1)
        {
            throw section.Error("give one of 'above', 'below' and 'trips_when'");
        }

        if (section["trips_when"] is not { } side)
        {
            return section["above"] is not null;
        }

        if (!side.IsWord("above") && !side.IsWord("below"))
        {
            throw side.ExpectedError("above or below");
        }

        return side.IsWord("above");
    }

    private static void CheckThreshold(Threshold threshold, ChipSection section)
    {
        // Any two of the level, the release level and the hysteresis give the third.
        var hasReleaseAndHysteresis = threshold.Release is not null && threshold.Hysteresis is not null;
        if (threshold.Level is null && !hasReleaseAndHysteresis)
        {
            throw section.Error("'trips_when' needs both 'release' and 'hysteresis'");
        }

        if (threshold.Level is not null && hasReleaseAndHysteresis)
        {
            throw section.Error("give 'hysteresis' or 'release', not both");
        }

        if (threshold is { Level: { } trip, Release: { } release })
        {
            var releasesFirst = threshold.Above ? release.Typ > trip.Typ : release.Typ < trip.Typ;
            if (releasesFirst)
            {
                var side = threshold.Above ? "below" : "above";
                var level = Engineering.Format(trip.Typ, trip.Dimension);
                throw section.Error($"it would release before it trips: 'release' must lie {side} {level}");
            }
        }

        if (threshold.Pin == SensedPin.CsPin && !threshold.Above)
        {
            throw section.Error("cs-pin trips above a level");
        }
    }
}
