using System.Collections.Frozen;
using Twin.Actors.Chips;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Mappings.Decoders;

/// <summary>Reads SenML in JSON (RFC 8428), with its own times and units. The records of one moment make one sample.</summary>
internal sealed class SenmlDecoder : IMessageDecoder
{
    /// <summary>The one <c>unit_id</c> that a pack has: its base name.</summary>
    public const string BaseNameLabel = "bn";

    /// <summary>A time under this is relative to now (4.5.3).</summary>
    private const double FirstAbsoluteSecond = 1 << 28;

    /// <summary>About the year 5000.</summary>
    private const double MaxSeconds = 9.5e10;

    /// <summary>The units of RFC 8428, 12.1 and RFC 8798 that a backlight's signals can have. Letter case matters.</summary>
    private static readonly FrozenDictionary<string, UnitSymbol> Units = new UnitSymbol[]
    {
        new("V", Dimension.Volts),
        new("mV", Dimension.Volts, 1e-3m),
        new("A", Dimension.Amperes),
        new("mA", Dimension.Amperes, 1e-3m),
        new("Hz", Dimension.Hertz),
        new("1/s", Dimension.Hertz),
        new("kHz", Dimension.Hertz, 1e3m),
        new("MHz", Dimension.Hertz, 1e6m),
        new("Cel", Dimension.Celsius),
        new("K", Dimension.Celsius, Zero: 273.15),
        new("/", Dimension.Ratio),

        // In SenML, % is an old name for the plain ratio, and a percentage is /100.
        new("%", Dimension.Ratio),
        new("/100", Dimension.Ratio, 1e-2m),
        new("/1000", Dimension.Ratio, 1e-3m),
    }.ToFrozenDictionary(unit => unit.Text, StringComparer.Ordinal);

    private readonly TelemetryMapping mapping;

    public SenmlDecoder(TelemetryMapping mapping)
    {
        this.mapping = mapping;
        if (mapping.UnitId is { Text: not BaseNameLabel } unitId)
        {
            throw unitId.Place.Error($"with the format senml, only the base name can name the unit: give '{BaseNameLabel}'");
        }
    }

    public ImmutableArray<string> Filters => [mapping.Topic.Filter];

    /// <summary>A record's own name. One that has none is named by the last part of its base name.</summary>
    public static string GetName(SenmlRecord record) => record.Name is "" ? SplitBaseName(record)[^1] : record.Name;

    public static UnitSymbol? FindUnit(string symbol) => Units.GetValueOrDefault(symbol);

    public void Decode(ReceivedMessage message, DecodedMessage decoded) =>
        JsonPayload.Read(message.Payload, root => ReadRecords(SenmlPack.Resolve(root), message.Arrival, decoded));

    private static string[] SplitBaseName(SenmlRecord record) => record.BaseName.TrimEnd(':', '/').Split('/', ':');

    /// <summary>
    /// <c>rig-1:</c> and <c>rig-1/</c> name <c>rig-1</c>, and so does <c>rig-1:vin</c> for a record with no name.
    /// </summary>
    public static string GetUnitId(SenmlRecord record)
    {
        var baseName = record.BaseName.TrimEnd(':', '/');
        var end = record.Name is "" ? baseName.LastIndexOfAny([':', '/']) : -1;
        return end < 0 ? baseName : baseName[..end];
    }

    private static void SetTime(MappedSample sample, double seconds, DateTime arrival)
    {
        if (seconds is <= -FirstAbsoluteSecond or >= MaxSeconds)
        {
            var isPlaceholder = SampleTime.IsPlaceholder(decimal.CreateSaturating(seconds));
            sample.SetTime(text: isPlaceholder ? $"{seconds:F0}" : $"{seconds} s from now");
            return;
        }

        var origin = seconds < FirstAbsoluteSecond ? arrival : DateTime.UnixEpoch;
        sample.SetTime(origin.AddTicks((long)Math.Round(seconds * 1e6) * TimeSpan.TicksPerMicrosecond));
    }

    private void ReadRecords(List<SenmlRecord> records, DateTime arrival, DecodedMessage decoded)
    {
        var hasTimes = records.Exists(record => record.Seconds != 0);
        var moments = records.GroupBy(record => (Unit: decoded.TopicUnit ?? GetUnitId(record), record.Seconds));

        // A pack need not be in order of time (4.6).
        foreach (var moment in moments.OrderBy(moment => moment.Key.Seconds))
        {
            var (unit, seconds) = moment.Key;
            var sample = decoded.AddSample(unit);
            if (hasTimes)
            {
                SetTime(sample, seconds, arrival);
            }

            foreach (var record in moment)
            {
                ReadRecord(record, unit, sample, decoded);
            }
        }
    }

    private void ReadRecord(SenmlRecord record, string unit, MappedSample sample, DecodedMessage decoded)
    {
        var name = FindMappedName(record);
        if (name is null)
        {
            decoded.NoteUnmapped(GetName(record));
            return;
        }

        foreach (var signal in mapping.SignalsBySource[name])
        {
            // A base unit falls on a pin's records too. Many devices mean a percentage by %, and a mapping may say so.
            var isOverruled = signal.Unit is not null && (record.Unit is "%" || FindUnit(record.Unit ?? "") is null);
            var usesOwnUnit = signal.Field.Dimension is not null && record.Unit is not (null or "count") && !isOverruled;
            var ownUnit = usesOwnUnit ? FindUnit(record.Unit ?? "") : null;
            if (record.Value is not { } value)
            {
                decoded.PassOver(unit, signal.Signal, "its record has no value");
            }
            else if (usesOwnUnit && ownUnit is null)
            {
                var symbol = Spelling.Quote(record.Unit ?? "");
                decoded.PassOver(unit, signal.Signal, $"{symbol} is no SenML unit of this signal; give 'unit' in the mapping");
            }
            else
            {
                sample.Add(signal, value, ownUnit);
            }
        }
    }

    /// <summary>
    /// A pack that is already resolved has the base name inside each name, so <c>rig-1:vin</c> is <c>vin</c> too.
    /// </summary>
    private string? FindMappedName(SenmlRecord record)
    {
        var name = GetName(record);
        if (mapping.SignalsBySource.Contains(name))
        {
            return name;
        }

        var lastPart = name[(name.LastIndexOfAny([':', '/']) + 1)..];
        return record.BaseName is "" && mapping.SignalsBySource.Contains(lastPart) ? lastPart : null;
    }
}
