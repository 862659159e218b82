using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlScalar = YamlDotNet.Core.Events.Scalar;

namespace Twin.Host.Parsing.Documents;

/// <summary>Builds a tree from YAML's events, so that limits hold while it is read and no tag can make an object.</summary>
internal sealed class YamlTree(Parser parser, string file)
{
    private readonly Dictionary<AnchorName, (DocumentNode Node, long Values, int Height)> anchors = [];
    private long values;
    private int aliases;
    private int deepest;

    private int Line => (int)(parser.Accept<ParsingEvent>(out var next) ? next.Start.Line : 1);

    public static DocumentNode Read(string text, string file)
    {
        // Text pasted from a web page or a mail is indented with no-break spaces.
        var tree = new YamlTree(new Parser(new StringReader(text.Replace('\u00A0', ' '))), file);
        try
        {
            return tree.Root();
        }
        catch (YamlException problem)
        {
            throw NotYaml(text, file, (int)problem.Start.Line, (int)problem.End.Line, problem.Message);
        }
        catch (Exception problem) when (problem is InvalidOperationException or ArgumentException or OverflowException)
        {
            throw NotYaml(
                text, file, tree.LastLine, tree.LastLine, "a bracket or a quote is left open, or a character is out of place");
        }
    }

    private int LastLine => (int)(parser.Current?.End.Line ?? 1);

    private static InputException NotYaml(string text, string file, int first, int last, string cause)
    {
        var lines = text.ReplaceLineEndings("\n").Split('\n');

        // For a tab, the parser may give the line where the mapping round it began.
        var reach = cause.Contains(" tab", StringComparison.Ordinal) ? lines.Length : last + 1;
        var tabbed = Enumerable.Range(first, Math.Max(0, reach - first + 1))
            .FirstOrDefault(line => lines.ElementAtOrDefault(line - 1)?.TrimStart(' ') is ['\t', ..]);
        var written = lines.ElementAtOrDefault(first - 1)?.Trim() is { Length: > 0 } shown ? $", in {Spelling.Quote(shown)}" : "";
        return tabbed > 0
            ? new SourcePosition(file, tabbed).Error("not valid YAML: indent with spaces, not tabs")
            : new SourcePosition(file, first).Error($"not valid YAML: {Spelling.Printable(cause.TrimEnd('.'), 160)}{written}");
    }

    private DocumentNode Root()
    {
        parser.Consume<StreamStart>();
        DocumentNode? root = null;
        while (parser.TryConsume<DocumentStart>(out _))
        {
            var node = Value(new SourcePosition(file, Line), 0);
            parser.Consume<DocumentEnd>();
            root = node.IsNull ? root : root is null ? node : throw node.Error("a second document begins here; a file holds one");
        }

        return root ?? throw new SourcePosition(file, 1).Error("the file is empty");
    }

    private DocumentNode Value(SourcePosition place, int depth)
    {
        if (parser.TryConsume<AnchorAlias>(out var alias))
        {
            return Recall(alias.Value, place, depth);
        }

        var (valuesBefore, deepestBefore) = (values, deepest);
        TreeLimits.Check(place, deepest = depth, ++values);
        var start = parser.Consume<NodeEvent>();
        DocumentNode node = start switch
        {
            YamlScalar { Style: ScalarStyle.Plain, Value: "" or "~" or "null" or "Null" or "NULL" } => new Scalar(place, null),
            YamlScalar scalar => new Scalar(place, scalar.Value),
            SequenceStart => Items(place, depth),
            _ => Entries(place, depth),
        };
        if (!start.Anchor.IsEmpty)
        {
            anchors[start.Anchor] = (node, values - valuesBefore, deepest - depth);
        }

        deepest = Math.Max(deepest, deepestBefore);
        return node;
    }

    private DocumentNode Recall(AnchorName name, SourcePosition place, int depth)
    {
        if (++aliases > Document.MaxAliases)
        {
            throw place.Error($"the document has more than the limit of {Document.MaxAliases} aliases");
        }

        if (!anchors.TryGetValue(name, out var anchored))
        {
            throw place.Error($"no anchor {Spelling.Quote(name.Value)} is complete before this alias");
        }

        deepest = Math.Max(deepest, depth + anchored.Height);
        TreeLimits.Check(place, deepest, values += anchored.Values);
        return anchored.Node with { Place = place };
    }

    private Sequence Items(SourcePosition place, int depth)
    {
        var items = ImmutableArray.CreateBuilder<DocumentNode>();
        while (!parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(Value(new SourcePosition(file, Line, place, (items.Count + 1).ToString()), depth + 1));
        }

        return new Sequence(place, items.DrainToImmutable());
    }

    private Mapping Entries(SourcePosition place, int depth)
    {
        List<Entry> entries = [], merged = [];
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            var key = parser.TryConsume<YamlScalar>(out var scalar)
                ? scalar
                : throw new SourcePosition(file, Line).Error("a key must be a word");
            var value = Value(new SourcePosition(file, (int)key.Start.Line, place, key.Value.Trim()), depth + 1);
            if (key.Value == "<<")
            {
                merged.AddRange((value is Sequence list ? list.Values : [value]).SelectMany(source => source.AnyMap().Entries));
            }
            else
            {
                entries.Add(new Entry(key.Value.Trim(), value));
            }
        }

        var own = Mapping.Of(place, entries);
        return merged.Count == 0
            ? own
            : new(place, [.. entries.Concat(merged).DistinctBy(entry => entry.Key, Spelling.Comparer)]);
    }
}
