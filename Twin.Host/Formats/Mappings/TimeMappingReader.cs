using System.Globalization;
using Twin.Actors.Chips;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Mappings;

/// <summary>Reads the <c>time</c> of a mapping.</summary>
internal static class TimeMappingReader
{
    private const int MaxZoneLength = 64;

    private static readonly TimeSpan MaxOffset = TimeSpan.FromHours(14);

    /// <param name="node">Null when the mapping has no <c>time</c>.</param>
    public static TimeMapping Read(DocumentNode? node, PayloadFormat format)
    {
        if (node is null)
        {
            return new TimeMapping { IsArrival = format is PayloadFormat.Json or PayloadFormat.Value };
        }

        if (node.IsWord("arrival"))
        {
            return new TimeMapping { IsArrival = true };
        }

        switch (format)
        {
            case PayloadFormat.Json:
                return ReadForJson(node);
            case PayloadFormat.Influx when node is Mapping map && map["from"] is null:
                return ReadKeys(map.AsMappingWithKeys("unit", "uptime"));
            case PayloadFormat.Value:
                throw node.Error("a bare value has no time; leave this out, or give 'arrival'");
            default:
                throw node.Error($"{format.Wire()} has its own times; leave this out, or give 'arrival'");
        }
    }

    private static TimeMapping ReadForJson(DocumentNode node)
    {
        if (node is not Mapping)
        {
            return new TimeMapping { From = MappingReader.ReadSource(node) };
        }

        var map = node.AsMappingWithKeys("from", "zone", "unit", "uptime");
        return ReadKeys(map) with { From = MappingReader.ReadSource(map.Require("from")) };
    }

    private static TimeMapping ReadKeys(Mapping map)
    {
        var uptime = map["uptime"];
        if (uptime is not null && (map["zone"] ?? map["unit"]) is { } other)
        {
            throw other.Error("this does not go with 'uptime', which gives the unit and has no zone");
        }

        return new TimeMapping
        {
            Zone = map["zone"] is { } zone ? ReadZone(zone) : null,
            Unit = (uptime ?? map["unit"]) is { } unit ? ReadUnit(unit) : null,
            IsUptime = uptime is not null,
        };
    }

    private static UnitSymbol ReadUnit(DocumentNode node)
    {
        if (UnitSymbol.Find(node.ReadText()) is not { Dimension: Dimension.Seconds } unit)
        {
            throw node.ExpectedError("a unit of time: s, ms, us or ns");
        }

        return unit;
    }

    private static TimeZoneInfo ReadZone(DocumentNode node)
    {
        var name = node.ReadText(MaxZoneLength).Trim();
        if (name is ['+' or '-', .. var digits]
            && TimeSpan.TryParseExact(digits, [@"hh\:mm", "hhmm", "%h"], CultureInfo.InvariantCulture, out var offset)
            && offset <= MaxOffset)
        {
            return TimeZoneInfo.CreateCustomTimeZone(name, name[0] == '-' ? -offset : offset, name, name);
        }

        if (TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone))
        {
            return zone;
        }

        throw node.Error($"{Spelling.Quote(name)} is no time zone known here; give one like Europe/Berlin or +01:00");
    }
}
