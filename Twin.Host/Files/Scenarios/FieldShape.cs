using Twin.Actors.Chips;
using Twin.Actors.Studies.Scenarios;
using Twin.Host.Files.Documents;

namespace Twin.Host.Files.Scenarios;

/// <summary>What a field of a state or an event holds, and so what may be expected of it.</summary>
internal abstract record FieldShape
{
    public static FieldShape Flag { get; } = new Value(node => new Wanted.Flag(node.Flag()));

    public static FieldShape Text { get; } = new Value(node => new Wanted.Text(Spelling.Printable(node.Text(), 500)));

    public static FieldShape Word<T>()
        where T : struct, Enum => new Value(node => new Wanted.Text(node.Word<T>().Wire()));

    public static FieldShape Number(Dimension dimension) => Number(dimension, node => node.Quantity(dimension));

    public static FieldShape Number(QuantityRange range) => Number(range.Dimension, node => node.Quantity(range));

    public static FieldShape Whole(int min, int max) => Number(Dimension.Number, node => node.Whole(min, max));

    /// <summary>Reads fields written as paths (<c>channels.3.status</c>), nested, or both.</summary>
    public FieldPattern Pattern(Node node) =>
        node.AnyMap().Entries.IsEmpty ? throw node.Error("name at least one field") : new([.. Fields([], node)]);

    /// <summary>The field under a key, and the key as the JSON spells it.</summary>
    protected abstract (string Key, FieldShape Shape) Inner(string key, Node place);

    /// <summary>What a node that is no mapping asks of the field.</summary>
    protected abstract Wanted Read(Node node);

    private static Value Number(Dimension dimension, Func<Node, double> read) => new(node => node switch
    {
        Sequence { Values: [var low, var high] } => read(low) <= read(high)
            ? new Wanted.Number(read(low), read(high), dimension)
            : throw node.Error("a range is [low, high], but the first is the higher"),
        Sequence => throw node.Error("a range has two ends: [low, high]"),
        _ => new Wanted.Number(read(node), read(node), dimension),
    });

    private IEnumerable<Field> Fields(ImmutableArray<string> path, Node node) =>
        node is not Mapping { Entries: [_, ..] } map || this is Value
            ? [new Field(path, node.IsNull ? new Wanted.Nothing() : Read(node))]
            : map.Entries.SelectMany(entry =>
            {
                var (keys, shape) = (path, this);
                foreach (var written in entry.Key.Split('.', StringSplitOptions.TrimEntries))
                {
                    (var key, shape) = shape.Inner(written, entry.Value);
                    keys = keys.Add(key);
                }

                return shape.Fields(keys, entry.Value);
            });

    public sealed record Value(Func<Node, Wanted> Reader) : FieldShape
    {
        protected override (string, FieldShape) Inner(string key, Node place) =>
            throw place.Error($"unknown key; what stands before {Spelling.Quote(key)} is one value, with no fields");

        protected override Wanted Read(Node node) => Reader(node);
    }

    public sealed record Group(params ImmutableArray<(string Key, FieldShape Shape)> Members) : FieldShape
    {
        protected override (string, FieldShape) Inner(string key, Node place) =>
            Members.FirstOrDefault(member => Spelling.Same(member.Key, key)) is { Key: not null } known
                ? known
                : throw place.UnknownKey(key, [.. Members.Select(member => member.Key)]);

        protected override Wanted Read(Node node) =>
            throw node.Expected($"some of {string.Join(", ", Members.Select(member => member.Key))}");
    }

    public sealed record List(Group Item, int MaxItems) : FieldShape
    {
        protected override (string, FieldShape) Inner(string key, Node place) =>
            int.TryParse(key, out var number) && number >= 1 && number <= MaxItems
                ? (number.ToString(), Item)
                : throw place.Error($"expected a number from 1 to {MaxItems} in place of {Spelling.Quote(key)}");

        protected override Wanted Read(Node node) => new Wanted.Items([.. node.Items().Select(Item.Pattern)]);
    }
}
