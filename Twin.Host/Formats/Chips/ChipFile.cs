using Twin.Actors.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Chips;

/// <summary>A chip with the tree that it was read from, to which a board applies its overrides.</summary>
/// <param name="Package">The one that an ordering code picked.</param>
internal sealed record ChipSource(Chip Chip, ChipTree Tree, bool BuiltIn, Package? Package = null);

/// <summary>Finds a chip: built in, by name or as ordered; in a user's file; or written out in place.</summary>
internal static class ChipFile
{
    private static readonly ImmutableSortedDictionary<string, Lazy<ChipSource>> BuiltIn =
        Document.BuiltIn(typeof(Chip).Assembly, "chips/", (_, root) => FromTree(root) with { BuiltIn = true });

    public static ImmutableArray<string> BuiltInNames { get; } = [.. BuiltIn.Keys];

    public static Chip Load(string nameOrPath) => Find(new Scalar(new SourcePosition(null, 0), nameOrPath), folder: "").Chip;

    /// <param name="folder">Where a path starts from. With null, paths are refused.</param>
    public static ChipSource Find(DocumentNode node, string? folder)
    {
        if (node is Mapping)
        {
            return FromTree(node);
        }

        var name = node.Text().Trim();
        var spellings = Family(name) is { } family ? OrderingCodes(family) : BuiltInNames;
        return AsOrdered(name) ?? FromTree(Document.Load(Reference.Locate(node, folder, "chip", spellings)));
    }

    /// <summary>The built-in chip that a name or an ordering code stands for, if any.</summary>
    public static string? BuiltInName(string name) => AsOrdered(name)?.Chip.Name;

    private static string? Family(string name) =>
        BuiltInNames.FirstOrDefault(known => name.StartsWith(known, StringComparison.OrdinalIgnoreCase));

    private static ChipSource? AsOrdered(string name) =>
        Family(name) is { } family ? AsOrdered(BuiltIn[family].Value, name[family.Length..]) : null;

    private static ChipSource FromTree(DocumentNode root)
    {
        var tree = new ChipTree(root.AnyMap(), []);
        return new ChipSource(ChipReader.Read(tree), tree, BuiltIn: false);
    }

    /// <summary>After the name come the package's letters, then the grade and the packing: <c>EFV-ME2</c>.</summary>
    private static ChipSource? AsOrdered(ChipSource source, string rest) => rest.ToUpperInvariant().Split('-') switch
    {
        [""] or ["", "M"] => source,
        [var suffix, .. var packing] when packing.All(code => code is "M" or "E2" or "ME2" or "GE2")
            && source.Chip.Packages.FirstOrDefault(package => package.Suffix == suffix) is { } package =>
                source with { Package = package },
        _ => null,
    };

    private static IEnumerable<string> OrderingCodes(string family) =>
        BuiltIn[family].Value.Chip.Packages.Select(package => family + package.Suffix).Prepend(family);
}
