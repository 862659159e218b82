using Twin.Actors.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Captures;

/// <summary>One value of one signal.</summary>
/// <param name="Ns">From the capture's first sample.</param>
/// <param name="Signal">Its index among the signals that were asked for.</param>
internal readonly record struct CaptureReading(long Ns, double Value, int Signal = 0, long Line = 0);

/// <summary>What a user says of the time, where the file does not.</summary>
internal sealed record TimeHints(DocumentNode? Column = null, UnitSymbol? Unit = null, double? IntervalSeconds = null);

/// <summary>Signals against time, in a file that is read afresh for each pass and never held.</summary>
internal abstract class Capture(string path)
{
    private const int MaxListed = 30;
    private const decimal MaxSeconds = 3_000_000_000;

    public string Path => path;

    /// <summary>The columns that hold values: not the time, a row counter or text.</summary>
    public abstract ImmutableArray<TableColumn> Signals { get; }

    /// <summary>The first sample's time, as the file counts it.</summary>
    public abstract decimal StartSeconds { get; }

    /// <summary>Where the time comes from, in words.</summary>
    public abstract string TimeBase { get; }

    /// <summary>The file records changes, so a value stands until the next one.</summary>
    public virtual bool Holds => false;

    /// <summary>How long the record runs, where it can go on past its last value.</summary>
    public virtual long? LengthNs() => null;

    /// <summary>Tells the format by the content, whatever the file is called.</summary>
    public static Capture Open(string path, TimeHints hints) =>
        TextLines.Read(path).Take(100).Any(VcdCapture.Declares)
            ? new VcdCapture(path, hints)
            : new TableCapture(TextTable.Open(path), hints);

    /// <summary>The columns as an error lists them.</summary>
    public static string List(IReadOnlyList<TableColumn> columns) =>
        string.Join(", ", columns.Take(MaxListed).Select((column, place) => $"{place + 1} {Spelling.Quote(column.Title)}"))
        + (columns.Count > MaxListed ? $" and {columns.Count - MaxListed} more, which `twin capture` lists" : "");

    /// <summary>The column that a node names: by its header, with or without the unit, or else by its place from 1.</summary>
    public static TableColumn Choose(DocumentNode node, IReadOnlyList<TableColumn> columns, string path)
    {
        var name = Cell.Tidy(node.Text().Trim());
        var key = TableColumn.KeyOf(name);
        Func<TableColumn, bool>[] likenesses =
        [
            column => column.Header == name,
            column => TableColumn.KeyOf(column.Header) == key && key.Length > 0,
            column => column.Key == key && key.Length > 0,
            column => column.Key == TableColumn.Of(0, name).Key && column.Unit is not null,
        ];
        var isPlace = int.TryParse(name, out var place);
        var hint = Spelling.Hint(name, columns.Select(column => column.Title));
        var lead = !isPlace && hint.EndsWith('?') ? $"{hint} It" : "it";
        return likenesses.Select(like => columns.Where(like).ToList()).FirstOrDefault(found => found.Count > 0) switch
        {
            [var only] => only,
            not null => throw node.Error(
                $"{path} has several columns named {Spelling.Quote(name)}; give the place of one: {List(columns)}"),
            _ when isPlace && place >= 1 && place <= columns.Count => columns[place - 1],
            _ => throw node.Error($"{path} has no column {Spelling.Quote(name)}; {lead} has {List(columns)}"),
        };
    }

    /// <summary>The values of some signals in order of time, in SI units and °C. An empty cell gives none.</summary>
    /// <param name="dimension">What they must measure, where they state a unit; null takes any.</param>
    /// <exception cref="InputException">Names the line.</exception>
    public abstract IEnumerable<CaptureReading> Read(IReadOnlyList<TableColumn> signals, Dimension? dimension = null);

    protected long Nanoseconds(decimal seconds, decimal previous, long line)
    {
        if (seconds < previous)
        {
            var step = Engineering.Format((double)(previous - seconds), Dimension.Seconds);
            throw new InputException($"{path}:{line}: the time goes back by {step}; sort the rows, oldest first");
        }

        return seconds - StartSeconds <= MaxSeconds
            ? (long)Math.Round((seconds - StartSeconds) * 1_000_000_000)
            : throw new InputException($"{path}:{line}: this is over 95 years after the first row; set time_unit");
    }
}
