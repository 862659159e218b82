using Twin.Host.Formats.Chips;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Boards;

/// <summary>A board's keys merged over those of its bases. Each value keeps the place where it was written.</summary>
internal sealed record BoardLayers(Mapping Map, ChipSource? Chip, string? Name)
{
    private const int MaxKeys = 256;

    public static BoardLayers None { get; } = new(new Mapping(new SourcePosition(null, 0), []), null, null);

    public BoardLayers Under(Mapping top, ChipSource? chip, string? name)
    {
        var below = Map;
        if (chip is not null && below["package"] is { } package
            && (chip.Package is not null || BoardReader.FindPackage(chip.Chip, package) is null))
        {
            below = below.Without("package");
        }

        if (top["overrides"] is { } overrides)
        {
            top = top.With("overrides", Mapping.Of(overrides.Place, [.. ChipTree.Flatten(overrides.AnyMap())]));
        }

        // A package named here stands above the one in a base's ordering code.
        var inherited = top["package"] is null || Chip is null ? Chip : Chip with { Package = null };
        return new BoardLayers(Merge(below, top.Without("base").Without("chip"), levels: 2), chip ?? inherited, name ?? Name);
    }

    /// <summary>An empty value takes the base's away.</summary>
    private static Mapping Merge(Mapping below, Mapping top, int levels) => top.Entries.Length > MaxKeys
        ? throw top.Error($"at most {MaxKeys} keys are allowed here")
        : top.Entries.Aggregate(below with { Place = top.Place }, (merged, entry) => merged.With(
            entry.Key,
            levels > 1 && merged[entry.Key] is Mapping under && entry.Value is Mapping over
                ? Merge(under, over, levels - 1)
                : entry.Value));
}
