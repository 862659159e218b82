using System.Runtime.InteropServices;

namespace Twin.Actors.Packing;

/// <summary>The number of items, and then each.</summary>
internal sealed class ArrayCodec<T> : Codec<T[]?>
{
    private readonly Codec<T> itemCodec = Codec<T>.Default;

    public override void Write(PackWriter writer, T[]? value)
    {
        writer.WriteCount(value?.Length);
        foreach (var item in value ?? [])
        {
            itemCodec.Write(writer, item);
        }
    }

    public override T[]? Read(ref PackReader reader)
    {
        if (reader.ReadCount() is not { } count)
        {
            return null;
        }

        var items = count == 0 ? [] : new T[count];
        for (var index = 0; index < count; index++)
        {
            items[index] = itemCodec.Read(ref reader);
        }

        return items;
    }
}

/// <summary>The same bytes as an array.</summary>
internal sealed class ImmutableArrayCodec<T> : Codec<ImmutableArray<T>>
{
    private readonly ArrayCodec<T> arrayCodec = new();

    public override void Write(PackWriter writer, ImmutableArray<T> value) =>
        arrayCodec.Write(writer, ImmutableCollectionsMarshal.AsArray(value));

    public override ImmutableArray<T> Read(ref PackReader reader)
    {
        var items = arrayCodec.Read(ref reader);

        // Lists are equal only if they are the same object, so an empty one must be the shared one.
        return items is [] ? [] : ImmutableCollectionsMarshal.AsImmutableArray(items);
    }
}

/// <summary>An array of texts, in which each name is followed by its value.</summary>
internal sealed class LabelsCodec : Codec<ImmutableSortedDictionary<string, string>?>
{
    private readonly ArrayCodec<string> arrayCodec = new();

    public override void Write(PackWriter writer, ImmutableSortedDictionary<string, string>? value) =>
        arrayCodec.Write(writer, value?.SelectMany(label => new[] { label.Key, label.Value }).ToArray());

    public override ImmutableSortedDictionary<string, string>? Read(ref PackReader reader) =>
        arrayCodec.Read(ref reader)?.Chunk(2).ToImmutableSortedDictionary(pair => pair[0], pair => pair[1]);
}
