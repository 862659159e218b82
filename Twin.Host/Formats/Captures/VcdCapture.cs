using System.Globalization;
using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Captures;

/// <summary>A value change dump (IEEE 1364). An unknown or floating value gives no reading.</summary>
internal sealed partial class VcdCapture : Capture
{
    private const int MaxSignals = 100_000;

    private readonly List<string> codes = [];
    private readonly decimal tick;

    public VcdCapture(string path, TimeHints hints)
        : base(path)
    {
        var (scopes, names, scale) = (new List<string>(), new List<(string Own, string Full)>(), (decimal?)null);
        foreach (var (word, line, arguments) in Statements().TakeWhile(statement => statement.Word != "$enddefinitions"))
        {
            switch (word, arguments)
            {
                case ("$timescale", _):
                    scale = Cell.Number(string.Concat(arguments), false, out var unit) is >= 1e-3 and <= 1e6 and var count
                        && unit?.Dimension == Dimension.Seconds
                            ? (decimal)count * unit.Scale
                            : throw Error(line, "the timescale must be a time such as 1 us");
                    break;
                case ("$scope", [.., var scope]):
                    scopes.Add(scope);
                    break;
                case ("$upscope", _) when scopes.Count > 0:
                    scopes.RemoveAt(scopes.Count - 1);
                    break;
                case ("$var", [_, _, var code, _, ..]):
                    var own = string.Join(' ', arguments.Skip(3).Where((part, index) => index == 0 || !BitRange().IsMatch(part)));
                    codes.Add(codes.Count < MaxSignals
                        ? code
                        : throw Error(line, $"a dump may declare at most {MaxSignals} signals"));
                    names.Add((own, string.Join('.', [.. scopes.TakeLast(8), own])));
                    break;
            }
        }

        var repeated = names.CountBy(name => name.Own).Where(name => name.Value > 1).Select(name => name.Key).ToHashSet();
        Signals = [.. names.Select(name => repeated.Contains(name.Own) ? name.Full : name.Own)
            .Select((name, index) => new TableColumn(index, name, name, null))];
        tick = hints.Unit?.Scale ?? scale ?? throw Error(1, "there is no $timescale; in play, set time_unit");
        StartSeconds = Body().Where(statement => statement.Word[0] != '$').Take(1)
            .Select(first => first.Word[0] == '#' ? Seconds(first) : 0).FirstOrDefault();
        TimeBase = $"value changes, in steps of {Engineering.Format((double)tick, Dimension.Seconds)}";
    }

    public override ImmutableArray<TableColumn> Signals { get; }

    public override decimal StartSeconds { get; }

    public override string TimeBase { get; }

    public override bool Holds => true;

    /// <summary>Whether a line is one that only a dump has.</summary>
    public static bool Declares(string line) => Declaration().IsMatch(line);

    public override long? LengthNs() =>
        Body().LastOrDefault(statement => statement.Word[0] == '#') is { Word: not null } last
            ? Nanoseconds(Seconds(last), StartSeconds, last.Line)
            : null;

    public override IEnumerable<CaptureReading> Read(IReadOnlyList<TableColumn> signals, Dimension? dimension = null)
    {
        var wanted = Enumerable.Range(0, signals.Count).ToLookup(index => codes[signals[index].Index]);
        var (seconds, ns) = (StartSeconds, 0L);
        foreach (var statement in Body())
        {
            var (word, line, arguments) = statement;
            if (word[0] == '#')
            {
                var now = Seconds(statement);
                (ns, seconds) = (Nanoseconds(now, seconds, line), now);
            }
            else if (word[0] != '$')
            {
                foreach (var index in wanted[arguments is [var code] ? code : word[1..]])
                {
                    if (Value(word, line) is { } value)
                    {
                        yield return new CaptureReading(ns, value, index, line);
                    }
                }
            }
        }
    }

    private double? Value(string word, long line) => char.ToLowerInvariant(word[0]) switch
    {
        '0' or 'l' => 0,
        '1' or 'h' => 1,
        'b' when !word.AsSpan(1).ContainsAnyExcept('0', '1') => word[1..].Aggregate(0.0, (sum, bit) => (sum * 2) + (bit - '0')),
        'r' when !Cell.IsMissing(word[1..]) =>
            Cell.Number(word[1..], false, out _) ?? throw Error(line, $"{Spelling.Quote(word)} is not a number"),
        _ => null,
    };

    private decimal Seconds(Statement stamp) =>
        decimal.TryParse(stamp.Word.AsSpan(1), NumberStyles.Float, CultureInfo.InvariantCulture, out var ticks)
            && Math.Abs((double)ticks * (double)tick) < 1e12
            ? ticks * tick
            : throw Error(stamp.Line, $"{Spelling.Quote(stamp.Word)} is not a time");

    private IEnumerable<Statement> Body() => Statements().SkipWhile(statement => statement.Word != "$enddefinitions");

    /// <summary>A keyword with what stands before its <c>$end</c>, a vector or real value with its code, or one word.</summary>
    private IEnumerable<Statement> Statements()
    {
        const int MaxArguments = 64;
        var (open, arguments, line) = (default(Statement?), new List<string>(), 0L);
        foreach (var text in TextLines.Read(Path))
        {
            line++;
            foreach (var word in text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
            {
                if (open is not { } statement)
                {
                    // The values in a $dumpvars block are read like any others.
                    var takesMore = word[0] == '$'
                        ? word != "$end" && !word.StartsWith("$dump", StringComparison.Ordinal)
                        : "bBrRsS".Contains(word[0]);
                    open = takesMore ? new Statement(word, line, []) : null;
                    if (!takesMore)
                    {
                        yield return new Statement(word, line, []);
                    }
                }
                else if (statement.Word[0] != '$' || word == "$end")
                {
                    yield return statement with { Arguments = statement.Word[0] == '$' ? [.. arguments] : [word] };
                    open = null;
                    arguments.Clear();
                }
                else if (arguments.Count < MaxArguments)
                {
                    arguments.Add(word);
                }
            }
        }
    }

    private InputException Error(long line, string cause) => new($"{Path}:{line}: {cause}");

    [GeneratedRegex(@"^\s*\$(date|version|comment|timescale|scope|var)(\s|$)")]
    private static partial Regex Declaration();

    [GeneratedRegex(@"^\[[0-9]+:[0-9]+\]$")]
    private static partial Regex BitRange();

    private readonly record struct Statement(string Word, long Line, string[] Arguments);
}
