using System.Globalization;
using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Captures;

/// <summary>
/// A value change dump (IEEE 1364), as sigrok and logic simulators write it. An unknown or floating value gives no reading.
/// </summary>
internal sealed partial class VcdCapture : Capture
{
    private const string EndOfDefinitions = "$enddefinitions";
    private const int MaxSignals = 100_000;
    private const int MaxScopesInName = 8;
    private const double MaxStampSeconds = 1e12;

    /// <summary>In the order of <see cref="Signals"/>.</summary>
    private readonly List<VcdVariable> variables = [];

    private readonly decimal secondsPerTick;

    public VcdCapture(string path, TimeHints hints)
        : base(path)
    {
        var timescale = ReadDefinitions();
        Signals = NameSignals();
        secondsPerTick = hints.Unit?.Scale ?? timescale ?? throw Error(1, "there is no $timescale; in play, set time_unit");
        StartSeconds = ReadStartSeconds();
        TimeBase = $"value changes, in steps of {Engineering.Format((double)secondsPerTick, Dimension.Seconds)}";
    }

    public override ImmutableArray<TableColumn> Signals { get; }

    public override decimal StartSeconds { get; }

    public override string TimeBase { get; }

    public override bool HoldsValues => true;

    /// <summary>Whether a line is one that only a dump has.</summary>
    public static bool IsDeclaration(string line) => Declaration().IsMatch(line);

    public override long? ReadLengthNs()
    {
        VcdStatement? lastStamp = null;
        foreach (var stamp in ReadBody().Where(statement => statement.IsTimeStamp))
        {
            lastStamp = stamp;
        }

        return lastStamp is { } last ? ToElapsedNs(ParseSeconds(last), StartSeconds, last.Line) : null;
    }

    public override IEnumerable<CaptureReading> Read(IReadOnlyList<TableColumn> signals, Dimension? dimension = null)
    {
        // One net that is seen from several scopes has several names, but one code.
        var indexesByCode = Enumerable.Range(0, signals.Count).ToLookup(index => variables[signals[index].Index].Code);
        var previousSeconds = StartSeconds;
        var ns = 0L;
        foreach (var statement in ReadBody())
        {
            if (statement.IsTimeStamp)
            {
                var seconds = ParseSeconds(statement);
                ns = ToElapsedNs(seconds, previousSeconds, statement.Line);
                previousSeconds = seconds;
                continue;
            }

            foreach (var index in indexesByCode[statement.SignalCode])
            {
                if (ParseValue(statement) is { } value)
                {
                    yield return new CaptureReading(ns, value, index, statement.Line);
                }
            }
        }
    }

    private static double? ParseBinary(string bits)
    {
        var hasUnknownBit = bits.AsSpan().ContainsAnyExcept('0', '1');
        return hasUnknownBit ? null : bits.Aggregate(0.0, (sum, bit) => (sum * 2) + (bit - '0'));
    }

    /// <summary>Fills <see cref="variables"/>.</summary>
    /// <returns>The timescale in seconds, if the file states one.</returns>
    private decimal? ReadDefinitions()
    {
        decimal? timescale = null;
        var scopes = new List<string>();
        foreach (var statement in VcdStatement.Read(Path).TakeWhile(statement => statement.Word != EndOfDefinitions))
        {
            switch (statement.Word)
            {
                case "$timescale":
                    timescale = ParseTimescale(statement);
                    break;
                case "$scope" when statement.Arguments is [.., var scopeName]:
                    scopes.Add(scopeName);
                    break;
                case "$upscope" when scopes.Count > 0:
                    scopes.RemoveAt(scopes.Count - 1);
                    break;
                case "$var":
                    AddVariable(statement, scopes);
                    break;
            }
        }

        return timescale;
    }

    /// <summary>Reads <c>$timescale 100 us $end</c>, with or without the space.</summary>
    private decimal ParseTimescale(VcdStatement statement)
    {
        var count = Cell.ParseNumber(string.Concat(statement.Arguments), decimalComma: false, out var unit);
        if (count is not (>= 1e-3 and <= 1e6) || unit?.Dimension != Dimension.Seconds)
        {
            throw Error(statement.Line, "the timescale must be a time such as 1 us");
        }

        return (decimal)count.Value * unit.Scale;
    }

    /// <summary>Reads <c>$var wire 4 % bus [3:0] $end</c>: a type, a width, a code and a name.</summary>
    private void AddVariable(VcdStatement statement, List<string> scopes)
    {
        if (statement.Arguments is not [_, _, var code, var firstWord, .. var otherWords])
        {
            return;
        }

        if (variables.Count >= MaxSignals)
        {
            throw Error(statement.Line, $"a dump may declare at most {MaxSignals} signals");
        }

        // A logic analyser's names may hold spaces: "Channel 0".
        var name = string.Join(' ', otherWords.Where(word => !BitRange().IsMatch(word)).Prepend(firstWord));
        var scopedName = string.Join('.', scopes.TakeLast(MaxScopesInName).Append(name));
        variables.Add(new VcdVariable(code, name, scopedName));
    }

    /// <summary>A signal goes by its own name, or by <c>scope.name</c> where the name repeats.</summary>
    private ImmutableArray<TableColumn> NameSignals()
    {
        var usesByName = variables.CountBy(variable => variable.Name).ToDictionary();
        var names = variables.Select(variable => usesByName[variable.Name] > 1 ? variable.ScopedName : variable.Name);
        return [.. names.Select((name, index) => new TableColumn(index, Header: name, Name: name, Unit: null))];
    }

    /// <summary>Values that come before any time stamp are at time 0.</summary>
    private decimal ReadStartSeconds()
    {
        using var body = ReadBody().GetEnumerator();
        var isEmpty = !body.MoveNext();
        return isEmpty || !body.Current.IsTimeStamp ? 0 : ParseSeconds(body.Current);
    }

    /// <summary>The time stamps and value changes.</summary>
    private IEnumerable<VcdStatement> ReadBody() =>
        VcdStatement.Read(Path).SkipWhile(statement => statement.Word != EndOfDefinitions).Where(one => !one.IsKeyword);

    /// <summary><c>L</c> and <c>H</c> are VHDL's weak levels. <c>x</c>, <c>z</c> and strings give null.</summary>
    private double? ParseValue(VcdStatement change) => char.ToLowerInvariant(change.Word[0]) switch
    {
        '0' or 'l' => 0,
        '1' or 'h' => 1,
        'b' => ParseBinary(change.Word[1..]),
        'r' => ParseReal(change),
        _ => null,
    };

    private double? ParseReal(VcdStatement change)
    {
        var text = change.Word[1..];
        if (Cell.IsMissing(text))
        {
            return null;
        }

        return Cell.ParseNumber(text, decimalComma: false, out _)
            ?? throw Error(change.Line, $"{Spelling.Quote(change.Word)} is not a number");
    }

    private decimal ParseSeconds(VcdStatement stamp)
    {
        var isNumber = decimal.TryParse(stamp.Word.AsSpan(1), NumberStyles.Float, CultureInfo.InvariantCulture, out var ticks);

        // The size is checked in doubles, because a product of decimals throws when it overflows.
        if (!isNumber || Math.Abs((double)ticks * (double)secondsPerTick) >= MaxStampSeconds)
        {
            throw Error(stamp.Line, $"{Spelling.Quote(stamp.Word)} is not a time");
        }

        return ticks * secondsPerTick;
    }

    [GeneratedRegex(@"^\s*\$(date|version|comment|timescale|scope|var)(\s|$)")]
    private static partial Regex Declaration();

    [GeneratedRegex(@"^\[[0-9]+:[0-9]+\]$")]
    private static partial Regex BitRange();

    /// <summary>A declared signal, with the code by which its changes refer to it.</summary>
    private sealed record VcdVariable(string Code, string Name, string ScopedName);
}
