using Twin.Actors.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Chips;

/// <summary>
/// Reads a chip's constants and keeps the list of them: a value, <c>{ min, typ, max }</c> or <c>{ same_as }</c>.
/// </summary>
internal sealed class ConstantReader(ChipTree tree)
{
    private const int MaxTies = 8;
    private const int MaxNoteLength = 300;

    private readonly List<Constant> all = [];
    private readonly List<(string Path, DocumentNode Node)> ties = [];

    public Constant Read(DocumentNode node, string path, QuantityRange range)
    {
        var constant = Resolve(node, path, range.Dimension, 0);
        foreach (var value in (double[])[constant.Typ, constant.Min, constant.Max])
        {
            if (!range.Holds(value))
            {
                throw node.Error(range.Refusal((node as Scalar)?.Value ?? Engineering.Format(value, range.Dimension), value));
            }
        }

        all.Add(constant);
        return constant;
    }

    /// <summary>Every constant read, once it is certain that each tie ends at one of them.</summary>
    public ImmutableArray<Constant> Finish()
    {
        var stray = ties.FirstOrDefault(tie => !all.Exists(constant => constant.Path == tie.Path));
        return stray.Node is null ? [.. all] : throw NoSuchConstant(stray.Node, stray.Path);
    }

    private Constant Resolve(DocumentNode node, string path, Dimension dimension, int hops)
    {
        var constant = node is not Mapping map ? Exactly(node.Quantity(dimension), path, dimension)
            : map["same_as"] is not null ? Tied(map.Map("same_as", "times"), path, dimension, hops)
            : WithLimits(map.Map("min", "typ", "max", "derived", "assumed", "drawn_with", "same_as"), path, dimension);
        return tree.IsOverridden(path) ? constant with { Origin = ConstantOrigin.Override, Note = null } : constant;
    }

    private static Constant Exactly(double value, string path, Dimension dimension) =>
        new(path, dimension, value, value, value, ConstantOrigin.Datasheet);

    private Constant WithLimits(Mapping map, string path, Dimension dimension)
    {
        var typ = map.Need("typ").Quantity(dimension);
        var (min, max) = (map["min"]?.Quantity(dimension) ?? typ, map["max"]?.Quantity(dimension) ?? typ);
        if (min > typ || typ > max)
        {
            // An override is the likelier slip, and stands in another place than the limits round it.
            var culprit = map.Entries.FirstOrDefault(entry => entry.Value.Place.Parent != map.Place).Value ?? map;
            throw culprit.Error($"min, typ and max must not fall, but they are {min}, {typ} and {max}");
        }

        var (origin, note) = (map["derived"], map["assumed"]) switch
        {
            (null, null) => (ConstantOrigin.Datasheet, null),
            ({ } formula, null) => (ConstantOrigin.Derived, formula.Text(MaxNoteLength)),
            (null, { } ground) => (ConstantOrigin.Assumed, ground.Text(MaxNoteLength)),
            _ => throw map.Error("a constant is derived or assumed, not both"),
        };
        var constant = new Constant(path, dimension, min, typ, max, origin, note);
        if (map["drawn_with"] is not { } link)
        {
            return constant;
        }

        ties.Add((ChipTree.Canonical(link.Text(MaxNoteLength)), link));
        return constant with { TiedTo = ties[^1].Path };
    }

    private Constant Tied(Mapping map, string path, Dimension dimension, int hops)
    {
        var link = map.Need("same_as");
        var target = ChipTree.Canonical(link.Text(MaxNoteLength));
        var source = hops < MaxTies
            ? Resolve(tree.Find(target) ?? throw NoSuchConstant(link, target), target, dimension, hops + 1)
            : throw link.Error("these constants refer to each other in a circle");
        ties.Add((target, link));

        var times = map["times"]?.Quantity(new QuantityRange(Dimension.Number, 1e-6, 1e6)) ?? 1;
        double Scaled(double value) => times == 1 ? value : Engineering.Round(value * times, 14);
        var origin = times == 1 || source.Origin == ConstantOrigin.Override ? source.Origin : ConstantOrigin.Derived;
        var note = times == 1 ? $"the same as {target}" : $"{times} x {target}";
        return new Constant(path, dimension, Scaled(source.Min), Scaled(source.Typ), Scaled(source.Max), origin, note)
        {
            TiedTo = source.TiedTo ?? target,
        };
    }

    private InputException NoSuchConstant(DocumentNode link, string path) =>
        link.Error($"there is no constant {Spelling.Quote(path)}; {Spelling.Hint(path, all.Select(constant => constant.Path))}");
}
