using Twin.Actors.Chips;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Chips;

/// <summary>A chip file's tree, addressed by paths such as <c>protections.ovp.trips.ovp-pin.above</c>.</summary>
/// <param name="Overridden">The paths that a board has replaced.</param>
internal sealed record ChipTree(Mapping Root, ImmutableArray<string> Overridden)
{
    private const int MaxOverrides = 256;

    /// <summary>A path as <see cref="Constant.Path"/> spells it. A protection's may leave out <c>protections.</c></summary>
    public static string Canonical(string path)
    {
        var keys = path.Split('.', StringSplitOptions.TrimEntries);
        var spelt = keys.Select((key, i) =>
            i == 1 && Spelling.Same(keys[0], "packages") ? key.ToUpperInvariant()
            : WireName.TryParse<Protection>(key, out var protection) ? protection.Wire()
            : WireName.TryParse<SensedPin>(key, out var pin) ? pin.Wire()
            : key.ToLowerInvariant().Replace('-', '_'));
        return (WireName.TryParse<Protection>(keys[0], out _) ? "protections." : "") + string.Join('.', spelt);
    }

    /// <summary>Overrides as one path each, whether they were written so or nested.</summary>
    public static IEnumerable<Entry> Flatten(Mapping overrides, string prefix = "") => overrides.Entries.SelectMany(entry =>
        entry.Value is Mapping inner && inner["typ"] is null && inner["same_as"] is null
            ? Flatten(inner, $"{prefix}{entry.Key}.")
            : [new Entry(Canonical(prefix + entry.Key), entry.Value)]);

    public DocumentNode? Find(string path) => path.Split('.').Aggregate<string, DocumentNode?>(Root, (node, key) => node switch
    {
        Mapping map => map[key],
        Sequence list when int.TryParse(key, out var place) => list.Values.ElementAtOrDefault(place - 1),
        Sequence list => list.Values.OfType<Mapping>().Select(item => item[key]).FirstOrDefault(value => value is not null),
        _ => null,
    });

    public bool IsOverridden(string path) => Overridden.Any(other =>
        $"{other}.".StartsWith($"{path}.", StringComparison.Ordinal) || path.StartsWith($"{other}.", StringComparison.Ordinal));

    /// <param name="known">The chip's constants, for the nearest spelling of a path.</param>
    public ChipTree With(Mapping overrides, IEnumerable<Constant> known) => overrides.Entries.Length > MaxOverrides
        ? throw overrides.Error($"a board has at most {MaxOverrides} overrides")
        : overrides.Entries.Aggregate(this, (tree, change) => new ChipTree(
            Set(tree.Root, change.Key.Split('.'), change.Value) as Mapping
            ?? throw change.Value.Error(
                $"the chip has no such constant; {Spelling.Hint(change.Key, known.Select(one => one.Path))}"),
            tree.Overridden.Add(change.Key)));

    /// <summary>The node with a value put at a path; null when the path leads nowhere. Only its last key may be new.</summary>
    private DocumentNode? Set(DocumentNode? node, ReadOnlySpan<string> keys, DocumentNode value)
    {
        if (keys is not [var key, .. var rest])
        {
            return value;
        }

        switch (node)
        {
            case Mapping map when map != Root || map[key] is not null:
                return Set(map[key], rest, value) is { } inner ? map.With(key, inner) : null;
            case Sequence list:
                var numbered = int.TryParse(key, out var place);
                var index = numbered ? place - 1 : list.Values.ToList().FindIndex(item => (item as Mapping)?[key] is not null);
                return Set(list.Values.ElementAtOrDefault(index), numbered ? rest : keys, value) is { } item
                    && index >= 0 && index < list.Values.Length
                    ? list with { Values = list.Values.SetItem(index, item) }
                    : null;
            case Scalar when keys is ["min" or "typ" or "max"]:
                return new Mapping(value.Place, [new("typ", node)]).With(key, value);
            default:
                return null;
        }
    }
}
