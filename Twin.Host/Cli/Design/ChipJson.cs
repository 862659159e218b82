using Twin.Actors.Chips;

namespace Twin.Host.Cli.Design;

/// <summary>A chip as <c>twin chips --format json</c> prints it.</summary>
internal sealed record ChipJson(
    string Name,
    string Description,
    int Channels,
    ImmutableArray<Topology> Topologies,
    ImmutableArray<string> Packages,
    ImmutableArray<ConstantJson> Constants)
{
    public static ChipJson From(Chip chip) => new(
        Name: chip.Name,
        Description: chip.Description,
        Channels: chip.Drivers.Channels,
        Topologies: chip.Topologies,
        Packages: [.. chip.Packages.Select(package => package.Name)],
        Constants: [.. chip.Constants.Select(ConstantJson.From)]);
}

/// <summary>One constant of a <see cref="ChipJson"/>, in SI units.</summary>
internal sealed record ConstantJson(string Path, string Unit, double Min, double Typ, double Max, string Origin, string? Note)
{
    public static ConstantJson From(Constant constant) => new(
        Path: constant.Path,
        Unit: constant.Dimension == Dimension.Ratio ? "" : constant.Dimension.GetSymbol(),
        Min: constant.Min,
        Typ: constant.Typ,
        Max: constant.Max,
        Origin: constant.Origin.Wire(),
        Note: constant.Note);
}
