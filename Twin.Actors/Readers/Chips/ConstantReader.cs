using Twin.Actors.Chips;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Readers.Chips;

/// <summary>
/// Reads a chip's constants and keeps the list of them. Each is a value, <c>{ min, typ, max }</c> or <c>{ same_as }</c>.
/// </summary>
internal sealed class ConstantReader(ChipTree tree)
{
    /// <summary>A longer chain of <c>same_as</c> is taken for a circle.</summary>
    private const int MaxHops = 8;

    private const int MaxTextLength = 300;

    /// <summary>Drops the last digits of a product, so that 0.85 x 2.1 V reads 1.785 V.</summary>
    private const int SignificantDigits = 14;

    private static readonly QuantityRange Multipliers = new(Dimension.Number, 1e-6, 1e6);

    private readonly List<Constant> constants = [];

    /// <summary>What each <c>same_as</c> and <c>drawn_with</c> refers to, which may not have been read yet.</summary>
    private readonly List<(string TargetPath, DocumentNode Link)> ties = [];

    public Constant Read(DocumentNode node, string path, QuantityRange range)
    {
        var constant = ReadAnyForm(node, path, range.Dimension, hops: 0);
        double[] values = [constant.Typ, constant.Min, constant.Max];
        foreach (var value in values)
        {
            if (!range.Contains(value))
            {
                var written = (node as Scalar)?.Value ?? Engineering.Format(value, range.Dimension);
                throw node.Error(range.DescribeRefusal(written, value));
            }
        }

        constants.Add(constant);
        return constant;
    }

    /// <summary>Checks that each tie ends at a constant, and gives every constant that was read.</summary>
    public ImmutableArray<Constant> Finish()
    {
        foreach (var (targetPath, link) in ties)
        {
            if (!constants.Exists(constant => constant.Path == targetPath))
            {
                throw NoSuchConstantError(link, targetPath);
            }
        }

        return [.. constants];
    }

    private static (ConstantOrigin Origin, string? Note) ReadOrigin(Mapping map)
    {
        var derived = map["derived"];
        if (map["assumed"] is not null && map["assumed_limits"] is not null)
        {
            throw map.Error("give 'assumed' or 'assumed_limits', not both");
        }

        var assumed = map["assumed"] ?? map["assumed_limits"];
        if (derived is not null && assumed is not null)
        {
            throw map.Error("a constant is derived or assumed, not both");
        }

        if (derived is not null)
        {
            return (ConstantOrigin.Derived, derived.ReadText(MaxTextLength));
        }

        if (assumed is not null)
        {
            return (ConstantOrigin.Assumed, assumed.ReadText(MaxTextLength));
        }

        return (ConstantOrigin.Datasheet, null);
    }

    /// <param name="hops">How many <c>same_as</c> were followed to get here.</param>
    private Constant ReadAnyForm(DocumentNode node, string path, Dimension dimension, int hops)
    {
        var constant = node switch
        {
            Mapping map when map["same_as"] is not null => ReadSameAs(map, path, dimension, hops),
            Mapping map => ReadWithLimits(map, path, dimension),
            _ => ReadSingleValue(node, path, dimension),
        };
        return tree.IsOverridden(path) ? constant with { Origin = ConstantOrigin.Override, Note = null } : constant;
    }

    private static Constant ReadSingleValue(DocumentNode node, string path, Dimension dimension)
    {
        var value = node.ReadQuantity(dimension);
        return new Constant(path, dimension, value, value, value, ConstantOrigin.Datasheet);
    }

    private Constant ReadWithLimits(Mapping written, string path, Dimension dimension)
    {
        var map = written.AsMappingWithKeys("min", "typ", "max", "derived", "assumed", "assumed_limits", "drawn_with", "same_as");
        var typ = map.Require("typ").ReadQuantity(dimension);
        var min = map["min"]?.ReadQuantity(dimension) ?? typ;
        var max = map["max"]?.ReadQuantity(dimension) ?? typ;
        if (min > typ || typ > max)
        {
            // An override is the likelier mistake. It is the value that was written elsewhere than the limits round it.
            var overridden = map.Entries.Select(entry => entry.Value).FirstOrDefault(value => value.Place.Parent != map.Place);
            throw (overridden ?? map).Error($"min, typ and max must not fall, but they are {min}, {typ} and {max}");
        }

        var (origin, note) = ReadOrigin(map);
        var constant = new Constant(path, dimension, min, typ, max, origin, note)
        {
            HasKnownTypical = map["assumed_limits"] is not null,
        };
        if (map["drawn_with"] is not { } link)
        {
            return constant;
        }

        var targetPath = ChipTree.NormalizePath(link.ReadText(MaxTextLength));
        ties.Add((targetPath, link));
        return constant with { TiedTo = targetPath };
    }

    private Constant ReadSameAs(Mapping written, string path, Dimension dimension, int hops)
    {
        var map = written.AsMappingWithKeys("same_as", "times");
        var link = map.Require("same_as");
        var targetPath = ChipTree.NormalizePath(link.ReadText(MaxTextLength));
        if (hops >= MaxHops)
        {
            throw link.Error("these constants refer to each other in a circle");
        }

        var targetNode = tree.Find(targetPath) ?? throw NoSuchConstantError(link, targetPath);
        var target = ReadAnyForm(targetNode, targetPath, dimension, hops + 1);
        ties.Add((targetPath, link));

        // A chain of ties is drawn with the constant at its end.
        var copy = target with { Path = path, TiedTo = target.TiedTo ?? targetPath };
        var times = map["times"]?.ReadQuantity(Multipliers) ?? 1;
        if (times == 1)
        {
            return copy with { Note = $"the same as {targetPath}" };
        }

        return copy with
        {
            Min = Engineering.RoundToSignificantDigits(target.Min * times, SignificantDigits),
            Typ = Engineering.RoundToSignificantDigits(target.Typ * times, SignificantDigits),
            Max = Engineering.RoundToSignificantDigits(target.Max * times, SignificantDigits),
            Origin = target.Origin == ConstantOrigin.Datasheet ? ConstantOrigin.Derived : target.Origin,
            Note = $"{times} x {targetPath}",
        };
    }

    private InputException NoSuchConstantError(DocumentNode link, string path)
    {
        var hint = Spelling.Hint(path, constants.Select(constant => constant.Path));
        return link.Error($"there is no constant {Spelling.Quote(path)}; {hint}");
    }
}
