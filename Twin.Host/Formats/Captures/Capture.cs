using Twin.Actors.Chips;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Captures;

/// <summary>One value of one signal.</summary>
/// <param name="Ns">From the capture's first sample.</param>
/// <param name="Signal">Its index among the signals that were asked for.</param>
/// <param name="Line">Where the file has it, for errors.</param>
internal readonly record struct CaptureReading(long Ns, double Value, int Signal = 0, long Line = 0);

/// <summary>What a user says of the time, where the file does not: <c>time</c>, <c>time_unit</c> and <c>interval</c>.</summary>
internal sealed record TimeHints(DocumentNode? Column = null, UnitSymbol? Unit = null, double? IntervalSeconds = null);

/// <summary>
/// Signals against time, as an oscilloscope, a logic analyser or a logger saved them. The file is read afresh for each pass
/// and never held.
/// </summary>
internal abstract class Capture(string path)
{
    private const int LinesJudgedForFormat = 100;
    private const int MaxColumnsListed = 30;

    /// <summary>95 years, which leaves room in a count of nanoseconds.</summary>
    private const decimal MaxSeconds = 3_000_000_000;

    public string Path => path;

    /// <summary>The columns that hold values: not the time, a row counter or text.</summary>
    public abstract ImmutableArray<TableColumn> Signals { get; }

    /// <summary>The first sample's time, as the file counts it.</summary>
    public abstract decimal StartSeconds { get; }

    /// <summary>Where the time comes from, in words.</summary>
    public abstract string TimeBase { get; }

    /// <summary>The file records changes, so a value stands until the next one.</summary>
    public virtual bool HoldsValues => false;

    /// <summary>What is in doubt, and what was passed over in the signals that have been read.</summary>
    public virtual IReadOnlyList<string> ListWarnings() => [];

    /// <summary>How long the record runs, if its format lets it go on past its last value.</summary>
    public virtual long? ReadLengthNs() => null;

    /// <summary>Tells the format by the content, whatever the file is called.</summary>
    public static Capture Open(string path, TimeHints hints)
    {
        var isVcd = TextLines.Read(path).Take(LinesJudgedForFormat).Any(VcdCapture.IsDeclaration);
        if (isVcd)
        {
            return new VcdCapture(path, hints);
        }

        return new TableCapture(TextTable.OpenMeasurements(path, keepsTimeColumns: hints != new TimeHints()), hints);
    }

    /// <summary>The columns as an error lists them: <c>1 'CH1', 2 'CH2'</c>.</summary>
    public static string ListColumns(IReadOnlyList<TableColumn> columns)
    {
        var listed = columns.Take(MaxColumnsListed).Select((column, index) => $"{index + 1} {Spelling.Quote(column.Title)}");
        var leftOut = columns.Count - MaxColumnsListed;
        var rest = leftOut > 0 ? $" and {leftOut} more, which `twin capture` lists" : "";
        return string.Join(", ", listed) + rest;
    }

    /// <summary>The column that a node names: by its header, with or without the unit, or else by its place from 1.</summary>
    public static TableColumn ChooseColumn(DocumentNode node, IReadOnlyList<TableColumn> columns, string path)
    {
        // Names come first, because Keysight's headers are the numbers of its channels.
        var name = Cell.RemoveTypography(node.ReadText().Trim());
        var matches = FindColumnsNamed(name, columns);
        if (matches.Count == 1)
        {
            return matches[0];
        }

        if (matches.Count > 1)
        {
            throw node.Error(
                $"{path} has several columns named {Spelling.Quote(name)}; give the place of one: {ListColumns(columns)}");
        }

        var isNumber = int.TryParse(name, out var place);
        if (isNumber && place >= 1 && place <= columns.Count)
        {
            return columns[place - 1];
        }

        var hint = Spelling.Hint(name, columns.Select(column => column.Title));
        var hasSuggestion = !isNumber && hint.EndsWith('?');
        var lead = hasSuggestion ? $"{hint} It" : "it";
        throw node.Error($"{path} has no column {Spelling.Quote(name)}; {lead} has {ListColumns(columns)}");
    }

    /// <summary>The values of some signals in order of time, in SI units and °C. An empty cell gives none.</summary>
    /// <param name="dimension">What they must measure, where they state a unit; null takes any.</param>
    /// <exception cref="InputException">Names the line.</exception>
    public abstract IEnumerable<CaptureReading> Read(IReadOnlyList<TableColumn> signals, Dimension? dimension = null);

    /// <summary>Turns the file's time into nanoseconds since its first sample, and refuses a time that runs backwards.</summary>
    protected long ToElapsedNs(decimal seconds, decimal previousSeconds, long line)
    {
        if (seconds < previousSeconds)
        {
            var step = Engineering.Format((double)(previousSeconds - seconds), Dimension.Seconds);
            throw Error(line, $"the time goes back by {step}; sort the rows, oldest first");
        }

        var elapsedSeconds = seconds - StartSeconds;
        if (elapsedSeconds > MaxSeconds)
        {
            throw Error(line, "this is over 95 years after the first row; set time_unit");
        }

        return (long)Math.Round(elapsedSeconds * 1_000_000_000);
    }

    protected InputException Error(long line, string cause) => new($"{path}:{line}: {cause}");

    /// <summary>Tries ever looser ways to match a name, and gives what the first that finds anything finds.</summary>
    private static List<TableColumn> FindColumnsNamed(string name, IReadOnlyList<TableColumn> columns)
    {
        var key = TableColumn.ToKey(name);
        var keyWithoutUnit = TableColumn.FromHeader(name).Key;

        // The column "Battery (V)" is found by "Battery (V)", then "battery_v", then "battery", then "Battery [mV]".
        // A scanner's "101 <VCC> (VDC)" is also found by "VCC" and by "101".
        Func<TableColumn, bool>[] tests =
        [
            column => column.Header == name,
            column => key.Length > 0 && TableColumn.ToKey(column.Header) == key,
            column => key.Length > 0 && column.Key == key,
            column => column.Unit is not null && column.Key == keyWithoutUnit,
            column => key.Length > 0 && TableColumn.ToKey(column.Label) == key,
            column => key.Length > 0 && column.Channel == name,
        ];
        foreach (var test in tests)
        {
            var matches = columns.Where(test).ToList();
            if (matches.Count > 0)
            {
                return matches;
            }
        }

        return [];
    }
}
