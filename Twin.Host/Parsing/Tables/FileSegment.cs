using System.Globalization;

namespace Twin.Host.Parsing.Tables;

/// <summary>One channel of a segment, with its settings as they are written.</summary>
/// <param name="TimeIndex">The <c>X_Value</c> column that stands before it.</param>
/// <param name="Start">Its <c>X0</c>.</param>
/// <param name="Interval">Its <c>Delta_X</c>.</param>
/// <param name="Stamp">When it began by the computer's clock, in seconds since 1970.</param>
/// <param name="Samples">How many values were written at once.</param>
internal sealed record SegmentChannel(
    TableColumn Column, int TimeIndex, string Start, string Interval, decimal? Stamp, string Samples);

/// <summary>What the header of one segment of a <see cref="SegmentedFile"/> says of its channels.</summary>
internal sealed class FileSegment
{
    /// <summary>Keeps a number times a count of rows within the range of a decimal.</summary>
    private const decimal MaxNumber = 1e12m;

    private readonly ILookup<string, TableRow> settings;

    /// <exception cref="InputException">A channel is not measured against time.</exception>
    public FileSegment(string path, TableRow names, List<TableRow> settings)
    {
        this.settings = settings.ToLookup(row => TableColumn.ToKey(row[0]));
        Names = names;

        var channels = ImmutableArray.CreateBuilder<SegmentChannel>();
        var timeIndex = 0;
        var lastName = Array.FindLastIndex(names.Cells, name => name is not "");
        for (var index = 1; index <= lastName; index++)
        {
            if (names[index] == names[0])
            {
                timeIndex = index;
            }
            else if (index < lastName || TableColumn.ToKey(names[index]) != "comment")
            {
                channels.Add(ReadChannel(path, index, timeIndex));
            }
        }

        Channels = channels.ToImmutable();
    }

    public TableRow Names { get; }

    public ImmutableArray<SegmentChannel> Channels { get; }

    /// <returns>Null when the text is no number that could be a time.</returns>
    public static decimal? ParseNumber(string text, bool usesComma)
    {
        var literal = Cell.NormalizeNumber(text, usesComma, out _);
        var isNumber = decimal.TryParse(literal, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        return isNumber && Math.Abs(number) < MaxNumber ? number : null;
    }

    private SegmentChannel ReadChannel(string path, int index, int timeIndex)
    {
        string Read(string key) => settings[key].Select(row => row[index]).LastOrDefault("");

        var dimension = Read("xdimension");
        if (dimension is not "" && TableColumn.ToKey(dimension) is not ("time" or "unknown"))
        {
            throw new InputException(
                $"{path}:{Names.Line}: {Spelling.Quote(Names[index])} is measured against {Spelling.Quote(dimension)}, not time");
        }

        var column = TableColumn.FromHeader(Names[index], index);
        column = column with { Unit = column.Unit ?? UnitSymbol.FindMeterUnit(Read("yunitlabel")) };
        var stamp = Timestamp.ParseDate(Read("date"), DateOrder.DayFirst) + Timestamp.ParseTimeOfDay(Read("time"));
        return new SegmentChannel(column, timeIndex, Read("x0"), Read("deltax"), stamp, Read("samples"));
    }
}
