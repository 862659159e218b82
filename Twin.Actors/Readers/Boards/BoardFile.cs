using System.Collections.Concurrent;
using System.Text;
using Twin.Actors.Chips;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;
using Twin.Actors.Readers.Chips;

namespace Twin.Actors.Readers.Boards;

/// <summary>
/// Reads a board: a built-in name, a path, a whole board, or <c>{ base, ... }</c>. It merges the board over its bases
/// (<see cref="BoardLayers"/>), applies its overrides to the chip, and then has <see cref="BoardReader"/> read the keys.
/// </summary>
internal static class BoardFile
{
    private const int MaxBases = 8;
    private const int MaxCachedSources = 1024;
    private const int MaxNameLength = 100;

    private static readonly string[] Keys =
    [
        "name", "base", "chip", "package", "topology", "supply", "ambient", "leds", "straps", "parts",
        "fail_pull_up", "thermal", "overrides", "design",
    ];

    private static readonly ImmutableSortedDictionary<string, Lazy<BoardLayers>> BuiltInLayers = Document.ListEmbedded(
        typeof(BoardFile).Assembly, "boards/", (name, root) => MergeOverBase(root.AsMapping(), folder: null, depth: 0, name));

    private static readonly ConcurrentDictionary<string, BoardModel> BuiltInModels = new(StringComparer.OrdinalIgnoreCase);
    private static readonly ConcurrentDictionary<string, BoardModel> ModelsBySource = new();

    public static ImmutableArray<string> BuiltInNames { get; } = [.. BuiltInLayers.Keys];

    /// <summary>Reads a board that the command line names. A path starts from the current folder.</summary>
    public static BoardModel Load(string nameOrPath) =>
        Read(new Scalar(new SourcePosition(file: null, line: 0), nameOrPath), folder: "");

    /// <param name="folder">Where paths start from. With null, as for MQTT and HTTP, they are refused.</param>
    public static BoardModel Read(DocumentNode node, string? folder)
    {
        if (FindBuiltInName(node) is { } builtIn)
        {
            return BuiltInModels.GetOrAdd(builtIn, static name => BuildModel(BuiltInLayers[name].Value));
        }

        return BuildModel(ReadLayers(node, folder, depth: 0));
    }

    /// <summary>Reads <see cref="BoardModel.Source"/> back. Units stored with the same board share one model.</summary>
    public static BoardModel FromSource(string json)
    {
        if (ModelsBySource.TryGetValue(json, out var cached))
        {
            return cached;
        }

        if (ModelsBySource.Count >= MaxCachedSources)
        {
            ModelsBySource.Clear();
        }

        var model = Read(Document.FromJson(Encoding.UTF8.GetBytes(json)), folder: null);
        return ModelsBySource.GetOrAdd(json, model);
    }

    private static string? FindBuiltInName(DocumentNode node) => BuiltInNames.FirstOrDefault(node.IsWord);

    /// <param name="depth">How many boards are built on this one.</param>
    private static BoardLayers ReadLayers(DocumentNode node, string? folder, int depth)
    {
        if (depth > MaxBases)
        {
            throw node.Error($"more than {MaxBases} boards are built on each other; is one its own base?");
        }

        if (node is Mapping writtenInPlace)
        {
            return MergeOverBase(writtenInPlace, folder, depth, defaultName: null);
        }

        if (node is Sequence || node.IsNull)
        {
            throw node.ExpectedError("a board's name, its path or its keys");
        }

        if (FindBuiltInName(node) is { } name)
        {
            return BuiltInLayers[name].Value;
        }

        var path = FileReference.Resolve(node, folder, "board", BuiltInNames);
        var file = Document.Load(path).AsMapping();
        return MergeOverBase(file, Document.FolderOf(path), depth, Path.GetFileNameWithoutExtension(path));
    }

    private static BoardLayers MergeOverBase(Mapping written, string? folder, int depth, string? defaultName)
    {
        var board = written.AsMappingWithKeys(Keys);
        var baseLayers = board["base"] is { } baseNode ? ReadLayers(baseNode, folder, depth + 1) : BoardLayers.None;
        var chip = board["chip"] is { } chipNode ? ChipFile.Read(chipNode, folder) : null;
        var name = board["name"]?.ReadText(MaxNameLength) ?? defaultName;
        return baseLayers.Overlay(board, chip, name);
    }

    private static BoardModel BuildModel(BoardLayers layers)
    {
        var source = layers.Chip ?? throw layers.Keys.Error("'chip' is missing; give it, or a 'base' board");
        var chip = source.Chip;

        // An overridden chip is read again in full, so that an override meets the same checks as a chip file does.
        var overrides = layers.Keys["overrides"]?.AsMapping();
        if (overrides is { Entries.IsEmpty: false })
        {
            chip = ChipReader.Read(source.Tree.WithOverrides(overrides, chip.Constants));
        }

        var leds = layers.Keys.Require("leds");
        var curve = LedsReader.ReadCurve(leds);
        var board = BoardReader.Read(layers.Keys, chip, source.OrderedPackage, curve);
        var name = Spelling.Printable(layers.Name ?? chip.Name, MaxNameLength);
        var model = new BoardModel(name, board, chip, Source: "")
        {
            LedCurve = curve,
            LedTheta = LedsReader.ReadTheta(leds),
            LedLife = LifeReader.Read(leds),
        };
        return model with { Source = BoardWriter.Write(model, source, overrides) };
    }
}
