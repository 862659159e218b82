using System.Collections.Concurrent;
using System.Text;
using Twin.Actors.Chips;
using Twin.Host.Formats.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Boards;

/// <summary>Reads a board: a built-in name, a path, a whole board, or <c>{ base, ... }</c> merged key by key.</summary>
internal static class BoardFile
{
    private const int MaxBases = 8;
    private const int MaxRemembered = 1024;

    private static readonly ImmutableSortedDictionary<string, Lazy<BoardLayers>> BuiltIn =
        Document.BuiltIn(typeof(BoardFile).Assembly, "boards/", (name, root) => Stack(root.AnyMap(), null, 0, name));

    private static readonly ConcurrentDictionary<string, BoardModel> BuiltInModels = new(StringComparer.OrdinalIgnoreCase);
    private static readonly ConcurrentDictionary<string, BoardModel> BySource = new();

    public static ImmutableArray<string> BuiltInNames { get; } = [.. BuiltIn.Keys];

    public static BoardModel Load(string nameOrPath) => Read(new Scalar(new SourcePosition(null, 0), nameOrPath), folder: "");

    /// <param name="folder">Where paths start from. With null, as for MQTT and HTTP, they are refused.</param>
    public static BoardModel Read(DocumentNode node, string? folder) => BuiltInName(node) is { } name
        ? BuiltInModels.GetOrAdd(name, static name => Build(BuiltIn[name].Value))
        : Build(Open(node, folder, 0));

    /// <summary>Reads <see cref="BoardModel.Source"/> back. Units stored with the same board share one model.</summary>
    public static BoardModel FromSource(string json)
    {
        if (BySource.TryGetValue(json, out var known))
        {
            return known;
        }

        if (BySource.Count >= MaxRemembered)
        {
            BySource.Clear();
        }

        return BySource.GetOrAdd(json, Read(Document.FromJson(Encoding.UTF8.GetBytes(json)), folder: null));
    }

    private static string? BuiltInName(DocumentNode node) => BuiltInNames.FirstOrDefault(node.Is);

    private static BoardLayers Open(DocumentNode node, string? folder, int depth)
    {
        if (depth > MaxBases)
        {
            throw node.Error($"more than {MaxBases} boards are built on each other; is one its own base?");
        }

        if (node is not Scalar { Value: not null })
        {
            return Stack(node as Mapping ?? throw node.Expected("a board's name, its path or its keys"), folder, depth, null);
        }

        if (BuiltInName(node) is { } name)
        {
            return BuiltIn[name].Value;
        }

        var path = Reference.Locate(node, folder, "board", BuiltInNames);
        return Stack(Document.Load(path).AnyMap(), Document.FolderOf(path), depth, Path.GetFileNameWithoutExtension(path));
    }

    private static BoardLayers Stack(Mapping map, string? folder, int depth, string? fileName)
    {
        map.Map(
            "name", "base", "chip", "package", "topology", "supply", "ambient", "leds", "straps", "parts",
            "thermal", "overrides", "design");
        var below = map["base"] is { } named ? Open(named, folder, depth + 1) : BoardLayers.None;
        return below.Under(map, map["chip"] is { } chip ? ChipFile.Find(chip, folder) : null, map["name"]?.Text(100) ?? fileName);
    }

    private static BoardModel Build(BoardLayers layers)
    {
        var source = layers.Chip ?? throw layers.Map.Error("'chip' is missing; give it, or a 'base' board");
        var overrides = layers.Map["overrides"]?.AnyMap();
        var chip = overrides is { Entries: [_, ..] }
            ? ChipReader.Read(source.Tree.With(overrides, source.Chip.Constants))
            : source.Chip;
        var board = BoardReader.Read(layers.Map, chip, source.Package);
        var name = Spelling.Printable(layers.Name ?? chip.Name, 100);
        return new BoardModel(name, board, chip, BoardSource.Write(name, board, source, overrides));
    }
}
