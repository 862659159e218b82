using Twin.Actors.Parsing.Documents;
using Twin.Actors.Readers.Chips;

namespace Twin.Actors.Readers.Boards;

/// <summary>A board's keys merged over those of its bases. Each value keeps the place where it was written.</summary>
/// <param name="Keys">All but <c>base</c> and <c>chip</c>.</param>
internal sealed record BoardLayers(Mapping Keys, ChipSource? Chip, string? Name)
{
    private const int MaxKeys = 256;

    /// <summary>The board and its sections are merged key by key. Anything deeper is replaced whole.</summary>
    private const int MergedLevels = 2;

    /// <summary>What a board with no base is merged over.</summary>
    public static BoardLayers None { get; } =
        new(new Mapping(new SourcePosition(file: null, line: 0), []), Chip: null, Name: null);

    /// <summary>Merges a board over these layers.</summary>
    /// <param name="chip">The chip that the board itself names, if any.</param>
    public BoardLayers Overlay(Mapping board, ChipSource? chip, string? name)
    {
        var baseKeys = chip is not null && IsPackageReplacedBy(chip) ? Keys.Without("package") : Keys;

        // A new curve is another LED, so the base's vf is not its vf.
        if (board["leds"] is Mapping leds && leds["curve"] is not null && baseKeys["leds"] is Mapping baseLeds)
        {
            baseKeys = baseKeys.With("leds", baseLeds.Without("vf"));
        }

        // As whole paths, overrides merge with the base's however either nests them.
        if (board["overrides"] is { } overrides)
        {
            var byPath = Mapping.FromEntries(overrides.Place, [.. ChipTree.FlattenOverrides(overrides.AsMapping())]);
            board = board.With("overrides", byPath);
        }

        // A package named here wins over the one in a base's ordering code.
        var baseChip = Chip;
        if (baseChip is not null && board["package"] is not null)
        {
            baseChip = baseChip with { OrderedPackage = null };
        }

        var merged = Merge(baseKeys, board.Without("base").Without("chip"), MergedLevels);
        return new BoardLayers(merged, chip ?? baseChip, name ?? Name);
    }

    /// <summary>An empty value replaces the base's too, which is how <c>c_sscg: null</c> takes a part away.</summary>
    private static Mapping Merge(Mapping lower, Mapping upper, int levels)
    {
        if (upper.Entries.Length > MaxKeys)
        {
            throw upper.Error($"at most {MaxKeys} keys are allowed here");
        }

        var merged = lower with { Place = upper.Place };
        foreach (var (key, value) in upper.Entries)
        {
            if (levels > 1 && merged[key] is Mapping lowerSection && value is Mapping upperSection)
            {
                merged = merged.With(key, Merge(lowerSection, upperSection, levels - 1));
            }
            else
            {
                merged = merged.With(key, value);
            }
        }

        return merged;
    }

    /// <summary>A base's package goes when a new chip's ordering code names one, or when that chip does not come in it.</summary>
    private bool IsPackageReplacedBy(ChipSource chip)
    {
        if (Keys["package"] is not { } package)
        {
            return false;
        }

        return chip.OrderedPackage is not null || BoardReader.FindPackage(chip.Chip, package) is null;
    }
}
