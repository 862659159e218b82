namespace Twin.Actors.Mirrors.Intake;

/// <summary>Adds up what was dropped, by cause and key. It stays small whatever a device sends.</summary>
internal sealed class DropTally(ImmutableArray<Dropped> initial)
{
    /// <summary>The further keys of a cause are counted together, under no key.</summary>
    public const int MaxKeysPerCause = 8;

    private const int MaxKeyLength = 64;
    private const int MaxReasonLength = 240;

    public DropTally()
        : this([])
    {
    }

    /// <summary>In the order in which each was first met.</summary>
    public ImmutableArray<Dropped> Entries { get; private set; } = initial;

    public void Add(Dropped dropped)
    {
        var key = dropped.Key is null ? null : Shorten(dropped.Key, MaxKeyLength);
        var index = IndexOf(dropped.Cause, key);
        if (index < 0 && IsFull(dropped.Cause))
        {
            key = null;
            index = IndexOf(dropped.Cause, key);
        }

        var countBefore = index < 0 ? 0 : Entries[index].Count;
        var entry = new Dropped(dropped.Cause, key, Shorten(dropped.Reason, MaxReasonLength), countBefore + dropped.Count);
        Entries = index < 0 ? Entries.Add(entry) : Entries.SetItem(index, entry);
    }

    public void AddRange(ImmutableArray<Dropped> all)
    {
        foreach (var dropped in all)
        {
            Add(dropped);
        }
    }

    private static string Shorten(string text, int maxLength)
    {
        if (text.Length <= maxLength)
        {
            return text;
        }

        // Half of a surrogate pair is not text.
        var length = char.IsHighSurrogate(text[maxLength - 2]) ? maxLength - 2 : maxLength - 1;
        return text[..length] + "…";
    }

    private bool IsFull(DropCause cause) => Entries.Count(entry => entry.Cause == cause) >= MaxKeysPerCause;

    private int IndexOf(DropCause cause, string? key)
    {
        for (var index = 0; index < Entries.Length; index++)
        {
            if (Entries[index].Cause == cause && Entries[index].Key == key)
            {
                return index;
            }
        }

        return -1;
    }
}
