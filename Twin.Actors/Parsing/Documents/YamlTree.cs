using System.Text.RegularExpressions;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

using YamlScalar = YamlDotNet.Core.Events.Scalar;

namespace Twin.Actors.Parsing.Documents;

/// <summary>
/// Builds a tree from the YAML parser's events, so that the limits are checked during reading and no YAML tag can instantiate an
/// object.
/// </summary>
internal sealed partial class YamlTree(Parser parser, string file)
{
    private const string MergeKey = "<<";
    private const char NoBreakSpace = '\u00A0';
    private const int MaxCauseShown = 160;

    private readonly Dictionary<AnchorName, AnchoredNode> anchors = [];
    private long valueCount;
    private int aliasCount;

    /// <summary>The greatest depth so far within the value that is being read.</summary>
    private int deepest;

    private int NextLine => (int)(parser.Accept<ParsingEvent>(out var next) ? next.Start.Line : 1);

    private int LastLineRead => (int)(parser.Current?.End.Line ?? 1);

    public static DocumentNode Read(string text, string file)
    {
        // Text pasted from a web page or a mail is indented with no-break spaces.
        var parser = new Parser(new StringReader(text.Replace(NoBreakSpace, ' ')));
        var tree = new YamlTree(parser, file);
        try
        {
            return tree.ReadRoot();
        }
        catch (YamlException problem)
        {
            throw SyntaxError(text, file, (int)problem.Start.Line, (int)problem.End.Line, problem.Message);
        }
        catch (Exception problem) when (problem is InvalidOperationException or ArgumentException or OverflowException)
        {
            // YamlDotNet throws these too on some broken text, with no position and no message for a user.
            const string Cause = "a bracket or a quote is left open, or a character is out of place";
            throw SyntaxError(text, file, tree.LastLineRead, tree.LastLineRead, Cause);
        }
    }

    private static InputException SyntaxError(string text, string file, int firstLine, int lastLine, string cause)
    {
        var lines = text.ReplaceLineEndings("\n").Split('\n');
        string LineText(int number) => lines.ElementAtOrDefault(number - 1) ?? "";

        // For a tab, the parser may give the line where the enclosing mapping began, so the rest of the file is searched.
        var blamesTab = cause.Contains(" tab", StringComparison.Ordinal);
        var lastSearched = blamesTab ? lines.Length : lastLine + 1;
        for (var number = firstLine; number <= lastSearched; number++)
        {
            if (LineText(number).TrimStart(' ').StartsWith('\t'))
            {
                return new SourcePosition(file, number).Error("not valid YAML: indent with spaces, not tabs");
            }
        }

        var written = LineText(firstLine).Trim();
        var excerpt = written is "" ? "" : $", in {Spelling.Quote(written)}";
        var reason = Spelling.Printable(cause.TrimEnd('.'), MaxCauseShown);
        var advice = BracketsInText().IsMatch(written) ? "; put quotes round text that holds braces or brackets" : "";
        return new SourcePosition(file, firstLine).Error($"not valid YAML: {reason}{excerpt}{advice}");
    }

    // A topic's {unit}, or a path's Current[0], outside quotes.
    [GeneratedRegex("""^([^"']|"[^"]*"|'[^']*')*?(\{\w+\}|\w\[)""")]
    private static partial Regex BracketsInText();

    private DocumentNode ReadRoot()
    {
        parser.Consume<StreamStart>();
        DocumentNode? root = null;
        while (parser.TryConsume<DocumentStart>(out _))
        {
            var document = ReadValue(new SourcePosition(file, NextLine), depth: 0);
            parser.Consume<DocumentEnd>();

            // A spare "---" makes an empty document.
            if (document.IsNull)
            {
                continue;
            }

            if (root is not null)
            {
                throw document.Error("a second document begins here; a file holds one");
            }

            root = document;
        }

        return root ?? throw new SourcePosition(file, 1).Error("the file is empty");
    }

    private DocumentNode ReadValue(SourcePosition place, int depth)
    {
        if (parser.TryConsume<AnchorAlias>(out var alias))
        {
            return ResolveAlias(alias.Value, place, depth);
        }

        var valuesBefore = valueCount;
        var deepestBefore = deepest;
        valueCount++;
        deepest = depth;
        TreeLimits.Check(place, depth, valueCount);

        var start = parser.Consume<NodeEvent>();
        DocumentNode node = start switch
        {
            YamlScalar { Style: ScalarStyle.Plain, Value: "" or "~" or "null" or "Null" or "NULL" } => new Scalar(place, null),
            YamlScalar scalar => new Scalar(place, scalar.Value),
            SequenceStart => ReadSequence(place, depth),
            _ => ReadMapping(place, depth),
        };
        if (!start.Anchor.IsEmpty)
        {
            anchors[start.Anchor] = new AnchoredNode(node, ValueCount: valueCount - valuesBefore, Height: deepest - depth);
        }

        deepest = Math.Max(deepest, deepestBefore);
        return node;
    }

    /// <summary>
    /// An alias counts towards the limits at its expanded size, so that a few lines cannot grow into a billion values.
    /// </summary>
    private DocumentNode ResolveAlias(AnchorName name, SourcePosition place, int depth)
    {
        aliasCount++;
        if (aliasCount > Document.MaxAliases)
        {
            throw place.Error($"the document has more than the limit of {Document.MaxAliases} aliases");
        }

        if (!anchors.TryGetValue(name, out var anchored))
        {
            throw place.Error($"no anchor {Spelling.Quote(name.Value)} is complete before this alias");
        }

        deepest = Math.Max(deepest, depth + anchored.Height);
        valueCount += anchored.ValueCount;
        TreeLimits.Check(place, deepest, valueCount);
        return anchored.Node with { Place = place };
    }

    private Sequence ReadSequence(SourcePosition place, int depth)
    {
        var items = ImmutableArray.CreateBuilder<DocumentNode>();
        while (!parser.TryConsume<SequenceEnd>(out _))
        {
            var itemPlace = new SourcePosition(file, NextLine, place, (items.Count + 1).ToString());
            items.Add(ReadValue(itemPlace, depth + 1));
        }

        return new Sequence(place, items.DrainToImmutable());
    }

    private Mapping ReadMapping(SourcePosition place, int depth)
    {
        var ownEntries = new List<Entry>();
        var mergedEntries = new List<Entry>();
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            if (!parser.TryConsume<YamlScalar>(out var key))
            {
                throw new SourcePosition(file, NextLine).Error("a key must be a word");
            }

            var name = key.Value.Trim();
            var value = ReadValue(new SourcePosition(file, (int)key.Start.Line, place, name), depth + 1);
            if (key.Value == MergeKey)
            {
                // "<<: *one" or "<<: [*one, *other]".
                var sources = value is Sequence list ? list.Values : [value];
                mergedEntries.AddRange(sources.SelectMany(source => source.AsMapping().Entries));
            }
            else
            {
                ownEntries.Add(new Entry(name, value));
            }
        }

        var own = Mapping.FromEntries(place, ownEntries);
        if (mergedEntries.Count == 0)
        {
            return own;
        }

        // A mapping's own keys win over merged ones, and an earlier source wins over a later.
        var entries = ownEntries.Concat(mergedEntries).DistinctBy(entry => entry.Key, Spelling.Comparer);
        return new Mapping(place, [.. entries]);
    }

    /// <summary>A value that has an anchor, with what each alias of it adds towards the limits.</summary>
    /// <param name="Height">The levels of nesting below it.</param>
    private readonly record struct AnchoredNode(DocumentNode Node, long ValueCount, int Height);
}
