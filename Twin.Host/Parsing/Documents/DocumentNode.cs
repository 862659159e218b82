namespace Twin.Host.Parsing.Documents;

/// <summary>Where a value stands. A payload has no file, and its errors name only the key.</summary>
internal sealed class SourcePosition(string? file, int line, SourcePosition? parent = null, string? key = null)
{
    public string? File => file;

    public int Line => line;

    public SourcePosition? Parent => parent;

    /// <summary>The keys from the top down, with the items of a list counted from 1: <c>steps.2.inject</c>.</summary>
    public string Path => parent?.Path is { Length: > 0 } above ? $"{above}.{key}" : key ?? "";

    public InputException Error(string cause) =>
        new((file is null ? "" : $"{file}:{line}: ") + (Path is "" ? "" : $"{Spelling.Printable(Path, 200)}: ") + cause);
}

/// <summary>A part of a YAML or JSON document.</summary>
internal abstract record DocumentNode(SourcePosition Place)
{
    public bool IsNull => this is Scalar { Value: null };

    public InputException Error(string cause) => Place.Error(cause);

    /// <summary>This as a mapping with none but the keys given.</summary>
    public Mapping Map(params ReadOnlySpan<string> keys)
    {
        var map = this as Mapping ?? throw Expected($"keys and values ({string.Join(", ", keys)})");
        foreach (var (key, value) in map.Entries)
        {
            if (!Spelling.IsAmong(key, keys))
            {
                throw value.UnknownKey(key, keys.ToArray());
            }
        }

        return map;
    }

    /// <summary>The error for this value, whose key is none of those known.</summary>
    public InputException UnknownKey(string key, string[] known) => Error($"unknown key; {WhyUnknown(key, this, known)}");

    public Mapping AnyMap() => this as Mapping ?? throw Expected("keys and values");

    public ImmutableArray<DocumentNode> Items() => (this as Sequence ?? throw Expected("a list")).Values;

    public InputException Expected(string what) => Error($"expected {what}, not " + this switch
    {
        Scalar { Value: { } text } => Spelling.Quote(text),
        Scalar => "an empty value",
        Sequence => "a list",
        _ => "keys and values",
    });

    // Two slips inside { } that YAML reads as a key with no value.
    private static string WhyUnknown(string key, DocumentNode value, string[] keys) =>
        value.IsNull && key.Contains(':') ? "put a space after the colon"
        : value.IsNull && key is [>= '0' and <= '9', ..] ? "inside { } a comma ends a value, so write decimals with a point"
        : Spelling.Hint(key, keys);
}

/// <param name="Value">As written; null for <c>null</c>, <c>~</c> and nothing at all.</param>
internal sealed record Scalar(SourcePosition Place, string? Value) : DocumentNode(Place);

internal sealed record Sequence(SourcePosition Place, ImmutableArray<DocumentNode> Values) : DocumentNode(Place);

internal readonly record struct Entry(string Key, DocumentNode Value);

/// <summary>Keys match in any letter case, with hyphens and underscores alike.</summary>
internal sealed record Mapping(SourcePosition Place, ImmutableArray<Entry> Entries) : DocumentNode(Place)
{
    /// <summary>A key's value; null when it is absent or empty.</summary>
    public DocumentNode? this[string key] => Find(key) is { IsNull: false } value ? value : null;

    /// <summary>A mapping as a document gives it, in which no key may stand twice.</summary>
    public static Mapping Of(SourcePosition place, List<Entry> entries)
    {
        var seen = new HashSet<string>(entries.Count, Spelling.Comparer);
        foreach (var (key, value) in entries)
        {
            if (!seen.Add(key))
            {
                throw value.Error("this key is given twice");
            }
        }

        return new Mapping(place, [.. entries]);
    }

    /// <summary>A key's value, even an empty one.</summary>
    public DocumentNode? Find(string key) => IndexOf(key) is >= 0 and var index ? Entries[index].Value : null;

    public DocumentNode Need(string key) => this[key] ?? throw (Find(key)?.Error("a value is needed") ?? Error($"'{key}' is missing"));

    public Mapping With(string key, DocumentNode value) =>
        new(Place, IndexOf(key) is >= 0 and var index ? Entries.SetItem(index, new(key, value)) : Entries.Add(new(key, value)));

    public Mapping Without(string key) => this with { Entries = Entries.RemoveAll(entry => Spelling.Same(entry.Key, key)) };

    /// <summary>With a key that was written inside one of its values moved out, to stand beside that value.</summary>
    public Mapping Lift(string key, string from) =>
        this[from] is not Mapping inner || inner.Find(key) is not { } value ? this
        : this[key] is not null ? throw value.Error($"this key is given twice, inside '{from}' and beside it")
        : With(from, inner.Without(key)).With(key, value);

    private int IndexOf(string key)
    {
        for (var i = 0; i < Entries.Length; i++)
        {
            if (Spelling.Same(Entries[i].Key, key))
            {
                return i;
            }
        }

        return -1;
    }
}
