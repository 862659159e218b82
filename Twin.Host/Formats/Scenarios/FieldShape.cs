using Twin.Actors.Chips;
using Twin.Actors.Studies.Scenarios;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Scenarios;

/// <summary>What a field of a state or an event holds, and so what may be expected of it.</summary>
internal abstract record FieldShape
{
    public static FieldShape Flag { get; } = new Value(node => new ExpectedValue.TrueOrFalse(node.Flag()));

    public static FieldShape Text { get; } = new Value(node => new ExpectedValue.Text(Spelling.Printable(node.Text(), 500)));

    public static FieldShape Word<T>()
        where T : struct, Enum => new Value(node => new ExpectedValue.Text(node.Word<T>().Wire()));

    public static FieldShape Number(Dimension dimension) => Number(dimension, node => node.Quantity(dimension));

    public static FieldShape Number(QuantityRange range) => Number(range.Dimension, node => node.Quantity(range));

    public static FieldShape Whole(int min, int max) => Number(Dimension.Number, node => node.Whole(min, max));

    /// <summary>Reads fields written as paths (<c>channels.3.status</c>), nested, or both.</summary>
    public FieldPattern Pattern(DocumentNode node) =>
        node.AnyMap().Entries.IsEmpty ? throw node.Error("name at least one field") : new([.. Fields([], node)]);

    /// <summary>The field under a key, and the key as the JSON spells it.</summary>
    protected abstract (string Key, FieldShape Shape) Inner(string key, DocumentNode place);

    /// <summary>What a node that is no mapping asks of the field.</summary>
    protected abstract ExpectedValue Read(DocumentNode node);

    private static Value Number(Dimension dimension, Func<DocumentNode, double> read) => new(node => node switch
    {
        Sequence { Values: [var low, var high] } => read(low) <= read(high)
            ? new ExpectedValue.Number(read(low), read(high), dimension)
            : throw node.Error("a range is [low, high], but the first is the higher"),
        Sequence => throw node.Error("a range has two ends: [low, high]"),
        _ => new ExpectedValue.Number(read(node), read(node), dimension),
    });

    private IEnumerable<Field> Fields(ImmutableArray<string> path, DocumentNode node) =>
        node is not Mapping { Entries: [_, ..] } map || this is Value
            ? [new Field(path, node.IsNull ? new ExpectedValue.Nothing() : Read(node))]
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

    public sealed record Value(Func<DocumentNode, ExpectedValue> Reader) : FieldShape
    {
        protected override (string, FieldShape) Inner(string key, DocumentNode place) =>
            throw place.Error($"unknown key; what stands before {Spelling.Quote(key)} is one value, with no fields");

        protected override ExpectedValue Read(DocumentNode node) => Reader(node);
    }

    public sealed record Group(params ImmutableArray<(string Key, FieldShape Shape)> Members) : FieldShape
    {
        protected override (string, FieldShape) Inner(string key, DocumentNode place) =>
            Members.FirstOrDefault(member => Spelling.Same(member.Key, key)) is { Key: not null } known
                ? known
                : throw place.UnknownKey(key, [.. Members.Select(member => member.Key)]);

        protected override ExpectedValue Read(DocumentNode node) =>
            throw node.Expected($"some of {string.Join(", ", Members.Select(member => member.Key))}");
    }

    public sealed record List(Group Item, int MaxItems) : FieldShape
    {
        protected override (string, FieldShape) Inner(string key, DocumentNode place) =>
            int.TryParse(key, out var number) && number >= 1 && number <= MaxItems
                ? (number.ToString(), Item)
                : throw place.Error($"expected a number from 1 to {MaxItems} in place of {Spelling.Quote(key)}");

        protected override ExpectedValue Read(DocumentNode node) => new ExpectedValue.Items([.. node.Items().Select(Item.Pattern)]);
    }
}
