using Twin.Actors.Chips;
using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Readers.Chips;

/// <summary>A chip file's tree, addressed by paths such as <c>protections.ovp.trips.ovp-pin.above</c>.</summary>
/// <param name="OverriddenPaths">Those that a board has replaced.</param>
internal sealed record ChipTree(Mapping Root, ImmutableArray<string> OverriddenPaths)
{
    private const int MaxOverrides = 256;

    /// <summary>Spells a path as <see cref="Constant.Path"/> does. A protection's may leave out <c>protections.</c></summary>
    public static string NormalizePath(string path)
    {
        var keys = path.Split('.', StringSplitOptions.TrimEntries);
        var normalized = Array.ConvertAll(keys, NormalizeKey);
        if (keys.Length > 1 && Spelling.AreSame(keys[0], "packages"))
        {
            normalized[1] = keys[1].ToUpperInvariant();
        }

        var startsAtProtection = WireName.TryParse<Protection>(keys[0], out _);
        var prefix = startsAtProtection ? "protections." : "";
        return prefix + string.Join('.', normalized);
    }

    /// <summary>Gives each override under one whole path: <c>{ drivers: { gain: 1 } }</c> as <c>drivers.gain: 1</c>.</summary>
    public static IEnumerable<Entry> FlattenOverrides(Mapping overrides, string prefix = "")
    {
        var flat = new List<Entry>();
        foreach (var (key, value) in overrides.Entries)
        {
            if (value is Mapping inner && !IsWholeConstant(inner))
            {
                flat.AddRange(FlattenOverrides(inner, $"{prefix}{key}."));
            }
            else
            {
                flat.Add(new Entry(NormalizePath(prefix + key), value));
            }
        }

        return flat;
    }

    /// <summary>The node at a path; null when the path leads nowhere.</summary>
    public DocumentNode? Find(string path)
    {
        DocumentNode? node = Root;
        foreach (var key in path.Split('.'))
        {
            node = FindChild(node, key);
        }

        return node;
    }

    /// <summary>Whether a board has replaced a constant, one of its limits, or a section round it.</summary>
    public bool IsOverridden(string path) =>
        OverriddenPaths.Any(overridden => overridden == path || IsInside(overridden, path) || IsInside(path, overridden));

    /// <param name="overrides">Already flattened.</param>
    /// <param name="constants">The chip's, for the nearest spelling of a wrong path.</param>
    public ChipTree WithOverrides(Mapping overrides, IEnumerable<Constant> constants)
    {
        if (overrides.Entries.Length > MaxOverrides)
        {
            throw overrides.Error($"a board has at most {MaxOverrides} overrides");
        }

        var tree = this;
        foreach (var (path, value) in overrides.Entries)
        {
            if (Replace(tree.Root, path.Split('.'), value) is not Mapping newRoot)
            {
                var hint = Spelling.Hint(path, constants.Select(constant => constant.Path));
                throw value.Error($"the chip has no such constant; {hint}");
            }

            tree = new ChipTree(newRoot, tree.OverriddenPaths.Add(path));
        }

        return tree;
    }

    /// <summary>Protections and pins are spelt with hyphens, and all other keys with underscores.</summary>
    private static string NormalizeKey(string key)
    {
        if (WireName.TryParse<Protection>(key, out var protection))
        {
            return protection.Wire();
        }

        if (WireName.TryParse<SensedPin>(key, out var pin))
        {
            return pin.Wire();
        }

        return key.ToLowerInvariant().Replace('-', '_');
    }

    private static bool IsWholeConstant(Mapping map) => map["typ"] is not null || map["same_as"] is not null;

    private static bool IsInside(string path, string outerPath) => path.StartsWith($"{outerPath}.", StringComparison.Ordinal);

    /// <summary>
    /// In a list, a key is an item's number from 1 (<c>trips.2.vreg</c>). Or the number is left out (<c>trips.vreg</c>), and
    /// the first item that has the key is meant.
    /// </summary>
    private static DocumentNode? FindChild(DocumentNode? node, string key) => node switch
    {
        Mapping map => map[key],
        Sequence list when int.TryParse(key, out var number) => list.Values.ElementAtOrDefault(number - 1),
        Sequence list => list.Values.OfType<Mapping>().Select(item => item[key]).FirstOrDefault(value => value is not null),
        _ => null,
    };

    /// <summary>A copy with a value put at a path; null when the path leads nowhere. Only its last key may be new.</summary>
    private DocumentNode? Replace(DocumentNode? node, ReadOnlySpan<string> keys, DocumentNode value)
    {
        if (keys.IsEmpty)
        {
            return value;
        }

        return node switch
        {
            Mapping map => ReplaceInMapping(map, keys, value),
            Sequence list => ReplaceInSequence(list, keys, value),

            // A constant that was one value gains a limit: 4.5V becomes { typ: 4.5V, max: ... }.
            Scalar when keys is ["min" or "typ" or "max"] => new Mapping(value.Place, [new("typ", node)]).With(keys[0], value),
            _ => null,
        };
    }

    private Mapping? ReplaceInMapping(Mapping map, ReadOnlySpan<string> keys, DocumentNode value)
    {
        var key = keys[0];
        var wouldAddSection = map == Root && map[key] is null;
        if (wouldAddSection)
        {
            return null;
        }

        var newChild = Replace(map[key], keys[1..], value);
        return newChild is null ? null : map.With(key, newChild);
    }

    /// <summary>Picks the item as <see cref="FindChild"/> does.</summary>
    private Sequence? ReplaceInSequence(Sequence list, ReadOnlySpan<string> keys, DocumentNode value)
    {
        var key = keys[0];
        var isNumber = int.TryParse(key, out var number);
        var index = isNumber ? number - 1 : list.Values.ToList().FindIndex(item => item is Mapping map && map[key] is not null);
        if (index < 0 || index >= list.Values.Length)
        {
            return null;
        }

        var keysInItem = isNumber ? keys[1..] : keys;
        var newItem = Replace(list.Values[index], keysInItem, value);
        return newItem is null ? null : list with { Values = list.Values.SetItem(index, newItem) };
    }
}
