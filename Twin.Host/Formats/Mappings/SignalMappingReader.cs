using Twin.Actors.Chips;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Mappings;

/// <summary>Reads the <c>signals</c> of a mapping.</summary>
internal static class SignalMappingReader
{
    private const int MaxWordLength = 64;

    private static readonly string[] KeysOfNumbers = ["unit", "scale", "offset"];

    public static ImmutableArray<SignalMapping> Read(DocumentNode node, BoardModel model)
    {
        var entries = node.AsMapping().Entries;
        if (entries.IsEmpty)
        {
            throw node.Error("name at least one signal, as in 'vcc: INA219.Voltage'");
        }

        return [.. entries.Select(entry => ReadSignal(entry, model))];
    }

    private static SignalMapping ReadSignal(Entry entry, BoardModel model)
    {
        var field = FindField(entry, model);
        if (entry.Value is not Mapping)
        {
            return new SignalMapping(field, MappingReader.ReadSource(entry.Value), new ReadingFormat(), Unit: null);
        }

        var map = entry.Value.AsMappingWithKeys("from", "unit", "scale", "offset", "asserted", "averaged");
        CheckKeysSuitField(map, field);
        var unit = map["unit"] is { } unitNode ? ReadUnit(unitNode, field) : null;
        var format = new ReadingFormat
        {
            Scale = map["scale"] is { } scale ? ReadScale(scale) : 1,
            Offset = map["offset"]?.ReadQuantity(Dimension.Number) ?? 0,
            IsAveraged = map["averaged"]?.ReadFlag() ?? false,
            Asserted = map["asserted"]?.ReadText(MaxWordLength).Trim(),
        };
        return new SignalMapping(field, MappingReader.ReadSource(map.Require("from")), format, unit);
    }

    private static SampleField FindField(Entry entry, BoardModel model)
    {
        var name = entry.Key.ToLowerInvariant().Replace('-', '_');
        var channelCount = model.Chip.Drivers.Channels;
        if (name.Split('.') is ["channels", var number, _] && int.TryParse(number, out var channel))
        {
            if (channel < 1 || channel > channelCount)
            {
                throw entry.Value.Error($"{model.Chip.Name} has channels 1 to {channelCount}");
            }
        }

        return SampleField.Find(name) ?? throw entry.Value.Error($"unknown signal; {Spelling.Hint(name, SampleField.Names)}");
    }

    private static void CheckKeysSuitField(Mapping map, SampleField field)
    {
        var isPin = field.Dimension is null;
        if (isPin && KeysOfNumbers.Select(key => map[key]).FirstOrDefault(value => value is not null) is { } numberKey)
        {
            throw numberKey.Error($"{field.Name} is a pin; say which value means that it is active with 'asserted'");
        }

        if (!isPin && map["asserted"] is { } asserted)
        {
            throw asserted.Error("this is only for the pins en, fail1 and fail2");
        }

        if (!field.CanBeAveraged && map["averaged"] is { } averaged && field.Name != "supply_current")
        {
            throw averaged.Error("this is only for currents");
        }
    }

    private static UnitSymbol ReadUnit(DocumentNode node, SampleField field)
    {
        var text = node.ReadText(MaxWordLength);
        if (UnitSymbol.Find(text) is { } unit && unit.Dimension == field.Dimension)
        {
            return unit;
        }

        var choices = field.Dimension switch
        {
            Dimension.Volts => "V, mV or µV",
            Dimension.Amperes => "A, mA or µA",
            Dimension.Hertz => "Hz, kHz or MHz",
            Dimension.Celsius => "C, F or K",
            _ => "%",
        };
        throw node.Error($"{Spelling.Quote(text)} is no unit of {field.Name}; give {choices}, or use 'scale'");
    }

    /// <summary>Reads a number, or a fraction such as <c>1/255</c>.</summary>
    private static double ReadScale(DocumentNode node)
    {
        double ReadPart(string text) => new Scalar(node.Place, text).ReadQuantity(Dimension.Number);

        var scale = node.ReadText().Split('/') is [var above, var below]
            ? ReadPart(above) / ReadPart(below)
            : node.ReadQuantity(Dimension.Number);
        if (!double.IsNormal(scale))
        {
            throw node.Error("a scale is a finite number other than 0");
        }

        return scale;
    }
}
