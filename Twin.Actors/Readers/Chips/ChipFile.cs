using Twin.Actors.Chips;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Readers.Chips;

/// <summary>A chip with the tree that it was read from, to which a board applies its overrides.</summary>
/// <param name="OrderedPackage">The package that an ordering code picked.</param>
internal sealed record ChipSource(Chip Chip, ChipTree Tree, bool IsBuiltIn, Package? OrderedPackage = null);

/// <summary>Finds a chip: built in, by its name or its ordering code; in a user's file; or written out in place.</summary>
internal static class ChipFile
{
    private static readonly ImmutableSortedDictionary<string, Lazy<ChipSource>> BuiltIn =
        Document.ListEmbedded(typeof(Chip).Assembly, "chips/", (_, root) => ReadTree(root) with { IsBuiltIn = true });

    public static ImmutableArray<string> BuiltInNames { get; } = [.. BuiltIn.Keys];

    /// <summary>Reads a chip that the command line names. A path starts from the current folder.</summary>
    public static Chip Load(string nameOrPath) =>
        Read(new Scalar(new SourcePosition(file: null, line: 0), nameOrPath), folder: "").Chip;

    /// <param name="folder">Where a path starts from. With null, paths are refused.</param>
    public static ChipSource Read(DocumentNode node, string? folder)
    {
        if (node is Mapping)
        {
            return ReadTree(node);
        }

        var name = node.ReadText().Trim();
        if (FindBuiltIn(name) is { } builtIn)
        {
            return builtIn;
        }

        // A name that begins as a chip's does is likelier a wrong ordering code than a wrong chip.
        var suggestions = FindNamePrefix(name) is { } chipName ? ListOrderingCodes(chipName) : BuiltInNames;
        var path = FileReference.Resolve(node, folder, "chip", suggestions);
        return ReadTree(Document.Load(path));
    }

    /// <summary>The built-in chip that a name or an ordering code stands for, if any.</summary>
    public static string? FindBuiltInName(string name) => FindBuiltIn(name)?.Chip.Name;

    /// <summary>The name of the built-in chip with which a text begins.</summary>
    private static string? FindNamePrefix(string text) =>
        BuiltInNames.FirstOrDefault(name => text.StartsWith(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>An ordering code is a name, a package's letters, then the grade and the packing: <c>BD81A74EFV-ME2</c>.</summary>
    private static ChipSource? FindBuiltIn(string nameOrCode)
    {
        if (FindNamePrefix(nameOrCode) is not { } name)
        {
            return null;
        }

        var source = BuiltIn[name].Value;
        var rest = nameOrCode[name.Length..].ToUpperInvariant();
        if (rest is "" or "-M")
        {
            return source;
        }

        var fields = rest.Split('-');
        var package = source.Chip.Packages.FirstOrDefault(package => package.Suffix == fields[0]);
        var hasKnownEnding = fields[1..].All(field => field is "M" or "E2" or "ME2" or "GE2");
        if (package is null || !hasKnownEnding)
        {
            return null;
        }

        return source with { OrderedPackage = package };
    }

    private static IEnumerable<string> ListOrderingCodes(string name) =>
        BuiltIn[name].Value.Chip.Packages.Select(package => name + package.Suffix).Prepend(name);

    private static ChipSource ReadTree(DocumentNode root)
    {
        var tree = new ChipTree(root.AsMapping(), OverriddenPaths: []);
        return new ChipSource(ChipReader.Read(tree), tree, IsBuiltIn: false);
    }
}
