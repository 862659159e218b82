namespace Twin.Actors.Packing;

/// <summary>The two-byte keys that stand for a type's members, an enum's values or a record's derived types.</summary>
internal sealed class NameKeys
{
    /// <summary>Ends a record's members.</summary>
    public const ushort End = 0;

    /// <summary>Stands in place of a record that is null.</summary>
    public const ushort Null = 1;

    private readonly Type owner;
    private readonly ushort[] keys;

    /// <exception cref="NotSupportedException">Two names have one key. Give the newer of them another name.</exception>
    public NameKeys(Type owner, IEnumerable<string> names)
    {
        this.owner = owner;
        keys = [.. names.Select(ComputeKey)];
        if (keys.Distinct().Count() < keys.Length)
        {
            throw new NotSupportedException($"Two names in {owner.Name} have the same key.");
        }
    }

    public ushort this[int index] => keys[index];

    /// <exception cref="InvalidDataException">No name has the key.</exception>
    public int FindIndex(ushort key)
    {
        var index = keys.AsSpan().IndexOf(key);
        if (index < 0)
        {
            throw new InvalidDataException($"{owner.Name} has nothing with the key {key}.");
        }

        return index;
    }

    /// <summary>The name's 32-bit FNV-1a hash, brought into the range above <see cref="Null"/>.</summary>
    private static ushort ComputeKey(string name)
    {
        var hash = 2166136261;
        foreach (var letter in name)
        {
            hash = (hash ^ letter) * 16777619;
        }

        return (ushort)(Null + 1 + (hash % (ushort.MaxValue - Null)));
    }
}
