namespace Twin.Actors.Parsing.Documents;

/// <summary>One key of a mapping, with its value.</summary>
internal readonly record struct Entry(string Key, DocumentNode Value);

/// <summary>Keys and values, in the order written. Keys match in any letter case, with hyphens and underscores alike.</summary>
internal sealed record Mapping(SourcePosition Place, ImmutableArray<Entry> Entries) : DocumentNode(Place)
{
    /// <summary>A key's value; null when it is absent or empty.</summary>
    public DocumentNode? this[string key] => Find(key) is { IsNull: false } value ? value : null;

    /// <summary>Makes a mapping, and refuses a key that is given twice.</summary>
    public static Mapping FromEntries(SourcePosition place, List<Entry> entries)
    {
        var seen = new HashSet<string>(entries.Count, Spelling.Comparer);
        foreach (var (key, value) in entries)
        {
            var isNew = seen.Add(key);
            if (!isNew)
            {
                throw value.Error("this key is given twice");
            }
        }

        return new Mapping(place, [.. entries]);
    }

    /// <summary>A key's value, even an empty one; null only when the key is absent.</summary>
    public DocumentNode? Find(string key)
    {
        var index = IndexOf(key);
        return index < 0 ? null : Entries[index].Value;
    }

    /// <summary>A key's value, which must be there and not be empty.</summary>
    public DocumentNode Require(string key)
    {
        var value = Find(key) ?? throw Error($"'{key}' is missing");
        if (value.IsNull)
        {
            throw value.Error("a value is needed");
        }

        return value;
    }

    /// <summary>The entries whose values are not empty.</summary>
    public IEnumerable<Entry> GivenEntries() => Entries.Where(entry => !entry.Value.IsNull);

    /// <summary>A copy with a key replaced or added.</summary>
    public Mapping With(string key, DocumentNode value)
    {
        var index = IndexOf(key);
        var entry = new Entry(key, value);
        return new Mapping(Place, index < 0 ? Entries.Add(entry) : Entries.SetItem(index, entry));
    }

    public Mapping Without(string key) => this with { Entries = Entries.RemoveAll(entry => Spelling.AreSame(entry.Key, key)) };

    /// <summary>
    /// Moves a key up one level, if it was written inside another's value:
    /// <c>{ set: { vcc: 9V, ramp: 2ms } }</c> becomes <c>{ set: { vcc: 9V }, ramp: 2ms }</c>.
    /// </summary>
    public Mapping MoveUp(string key, string from)
    {
        if (this[from] is not Mapping inner || inner.Find(key) is not { } value)
        {
            return this;
        }

        if (this[key] is not null)
        {
            throw value.Error($"this key is given twice, inside '{from}' and beside it");
        }

        return With(from, inner.Without(key)).With(key, value);
    }

    private int IndexOf(string key)
    {
        for (var i = 0; i < Entries.Length; i++)
        {
            if (Spelling.AreSame(Entries[i].Key, key))
            {
                return i;
            }
        }

        return -1;
    }
}
