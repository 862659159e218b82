using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Studies.Scenarios;

namespace Twin.Host.Formats.Scenarios;

/// <summary>A field that holds one value: a flag, a text, a member of an enum or a number.</summary>
internal sealed class ValueShape(Func<DocumentNode, ExpectedValue> read) : FieldShape
{
    private const int MaxTextLength = 500;

    public static ValueShape Flag { get; } = new(node => new ExpectedValue.ExpectedBoolean(node.ReadFlag()));

    public static ValueShape Text { get; } =
        new(node => new ExpectedValue.ExpectedText(Spelling.Printable(node.ReadText(), MaxTextLength)));

    /// <summary>A field that is in hours, and not in seconds.</summary>
    public static ValueShape Hours { get; } = new(node => ReadNumberOrRange(node, Dimension.Number, LifeReader.ReadHours));

    public static ValueShape OneOf<T>()
        where T : struct, Enum => new(node => new ExpectedValue.ExpectedText(node.ReadEnum<T>().Wire()));

    public static ValueShape NumberIn(Dimension dimension) =>
        new(node => ReadNumberOrRange(node, dimension, end => end.ReadQuantity(dimension)));

    public static ValueShape NumberIn(QuantityRange range) =>
        new(node => ReadNumberOrRange(node, range.Dimension, end => end.ReadQuantity(range)));

    public static ValueShape WholeNumber(int min, int max) =>
        new(node => ReadNumberOrRange(node, Dimension.Number, end => end.ReadWholeNumber(min, max)));

    protected override NamedShape FindMember(string key, DocumentNode place) =>
        throw place.Error($"unknown key; what stands before {Spelling.Quote(key)} is one value, with no fields");

    protected override ExpectedValue ReadExpected(DocumentNode node) => read(node);

    /// <summary>Reads <c>12V</c> or <c>[11V, 13V]</c>.</summary>
    private static ExpectedValue.ExpectedNumber ReadNumberOrRange(
        DocumentNode node, Dimension dimension, Func<DocumentNode, double> readNumber)
    {
        if (node is not Sequence range)
        {
            var value = readNumber(node);
            return new ExpectedValue.ExpectedNumber(value, value, dimension);
        }

        if (range.Values.Length != 2)
        {
            throw node.Error("a range has two ends: [low, high]");
        }

        var low = readNumber(range.Values[0]);
        var high = readNumber(range.Values[1]);
        if (low > high)
        {
            throw node.Error("a range is [low, high], but the first is the higher");
        }

        return new ExpectedValue.ExpectedNumber(low, high, dimension);
    }
}
