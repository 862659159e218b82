using Twin.Actors.Chips;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Readers.Chips;

/// <summary>A mapping of a chip file, from which constants are read.</summary>
/// <param name="Path">What its constants' paths begin with: <c>converter.pre_boost</c>.</param>
/// <param name="Constants">Shared by all the sections of the file.</param>
internal sealed record ChipSection(Mapping Keys, string Path, ConstantReader Constants)
{
    private const double MaxBound = 1e12;

    public DocumentNode? this[string key] => Keys[key];

    /// <summary>Opens a section inside this one, which must be there and may have only the keys listed after its own.</summary>
    public ChipSection Open(string key, params ReadOnlySpan<string> allowedKeys) =>
        new(Keys.Require(key).AsMappingWithKeys(allowedKeys), PathTo(key), Constants);

    public ChipSection? OpenIfGiven(string key, params ReadOnlySpan<string> allowedKeys) =>
        Keys[key] is null ? null : Open(key, allowedKeys);

    /// <summary>Opens a section whose keys are data, such as the names of packages. One that is left out is empty.</summary>
    public ChipSection OpenTable(string key)
    {
        var table = Keys[key]?.AsMapping() ?? new Mapping(Keys.Place, []);
        return new ChipSection(table, PathTo(key), Constants);
    }

    /// <summary>Reads a constant, whose value and limits must all lie in a range.</summary>
    public Constant Required(string key, QuantityRange range) => Constants.Read(Keys.Require(key), PathTo(key), range);

    public Constant Required(string key, Dimension dimension, double min, double max) =>
        Required(key, new QuantityRange(dimension, min, max));

    /// <summary>Reads a constant that may be left out.</summary>
    public Constant? Optional(string key, QuantityRange range) => Keys[key] is null ? null : Required(key, range);

    public Constant? Optional(string key, Dimension dimension, double min, double max) =>
        Optional(key, new QuantityRange(dimension, min, max));

    /// <summary>Reads a constant whose value and limits are whole numbers.</summary>
    public Constant? OptionalCount(string key, int min, int max)
    {
        if (Optional(key, Dimension.Number, min, max) is not { } count)
        {
            return null;
        }

        var isWhole = double.IsInteger(count.Min) && double.IsInteger(count.Typ) && double.IsInteger(count.Max);
        if (!isWhole)
        {
            throw Keys.Require(key).Error("a count is a whole number");
        }

        return count;
    }

    /// <summary>Reads a recommended range, <c>{ min, max }</c>. An end that is left out is open.</summary>
    public Bounds OptionalBounds(string key, Dimension dimension)
    {
        if (OpenIfGiven(key, "min", "max") is not { } ends)
        {
            return Bounds.Unbounded;
        }

        var lowest = dimension == Dimension.Celsius ? QuantityRange.Celsius.Min : 0;
        var min = ends.Optional("min", dimension, lowest, MaxBound);
        var max = ends.Optional("max", dimension, lowest, MaxBound);
        if (min?.Typ > max?.Typ)
        {
            throw ends.Error("min is above max");
        }

        return new Bounds(min, max);
    }

    /// <summary>Reads a flag that is false when left out.</summary>
    public bool IsTrue(string key) => Keys[key]?.ReadFlag() ?? false;

    public InputException Error(string cause) => Keys.Error(cause);

    private string PathTo(string key) => Path is "" ? key : $"{Path}.{key}";
}
