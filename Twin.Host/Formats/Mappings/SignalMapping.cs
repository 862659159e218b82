using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Mappings;

/// <summary>Where one signal stands in a device's messages, and how its raw value becomes a reading.</summary>
/// <param name="Given">The raw value's scale and offset as the mapping gives them, before any unit.</param>
/// <param name="Unit">The unit of the scaled value; null if the mapping names none.</param>
internal sealed record SignalMapping(SampleField Field, ValueSource Source, ReadingFormat Given, UnitSymbol? Unit)
{
    private readonly ReadingFormat inSi = ConvertToSi(Given, Unit);

    /// <summary>Its name in a sample: <c>channels.1.current</c>.</summary>
    public string Signal => Field.Name;

    public string From => Source.Text;

    /// <summary>The conversion to SI units. A unit that the message gives comes before the mapping's.</summary>
    public ReadingFormat GetFormat(UnitSymbol? ownUnit) =>
        ownUnit is not null && ownUnit.Dimension == Field.Dimension ? ConvertToSi(Given, ownUnit) : inSi;

    /// <summary>SI = (raw x scale + offset - the unit's zero) x the unit's size.</summary>
    private static ReadingFormat ConvertToSi(ReadingFormat format, UnitSymbol? unit) =>
        unit is null ? format : format with { Scale = format.Scale * (double)unit.Scale, Offset = unit.ToSi(format.Offset) };
}
