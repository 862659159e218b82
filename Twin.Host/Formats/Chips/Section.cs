using Twin.Actors.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Chips;

/// <summary>A mapping of a chip file, with the path that its constants get.</summary>
internal sealed record Section(Mapping Map, string Path, ConstantReader Constants)
{
    public DocumentNode? this[string key] => Map[key];

    public Section Open(string key, params ReadOnlySpan<string> keys) => new(Map.Need(key).Map(keys), PathOf(key), Constants);

    public Section? OpenIfGiven(string key, params ReadOnlySpan<string> keys) => Map[key] is null ? null : Open(key, keys);

    /// <summary>A mapping whose keys are data. One that is left out is empty.</summary>
    public Section Table(string key) => new(Map[key]?.AnyMap() ?? new Mapping(Map.Place, []), PathOf(key), Constants);

    public IEnumerable<Entry> Given() => Map.Entries.Where(entry => !entry.Value.IsNull);

    public Constant Need(string key, QuantityRange range) => Constants.Read(Map.Need(key), PathOf(key), range);

    public Constant Need(string key, Dimension dimension, double min, double max) => Need(key, new(dimension, min, max));

    public Constant? Optional(string key, QuantityRange range) => Map[key] is null ? null : Need(key, range);

    public Constant? Optional(string key, Dimension dimension, double min, double max) => Optional(key, new(dimension, min, max));

    public Constant? Count(string key, int min, int max)
    {
        var count = Optional(key, Dimension.Number, min, max);
        return count is null || (double.IsInteger(count.Min) && double.IsInteger(count.Typ) && double.IsInteger(count.Max))
            ? count
            : throw Map.Need(key).Error("a count is a whole number");
    }

    public Bounds Bounds(string key, Dimension dimension)
    {
        var range = new QuantityRange(dimension, dimension == Dimension.Celsius ? -273 : 0, 1e12);
        var ends = OpenIfGiven(key, "min", "max");
        var bounds = new Bounds(ends?.Optional("min", range), ends?.Optional("max", range));
        return ends is null ? Actors.Chips.Bounds.Open
            : bounds.Min?.Typ > bounds.Max?.Typ ? throw ends.Map.Error("min is above max")
            : bounds;
    }

    public bool Flag(string key) => Map[key]?.Flag() ?? false;

    private string PathOf(string key) => Path is "" ? key : $"{Path}.{key}";
}
