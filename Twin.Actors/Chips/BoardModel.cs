namespace Twin.Actors.Chips;

/// <summary>A board with its chip, overrides applied. Every unit built to the design shares one.</summary>
/// <param name="Name">What to call it: a built-in name, a file's name, or the chip's.</param>
/// <param name="Source">The board as JSON that needs no other file, and reads back to the same model.</param>
internal sealed record BoardModel(string Name, Board Board, Chip Chip, string Source)
{
    /// <summary>Assumed, as in the datasheets' power examples.</summary>
    private const double DefaultGateFarads = 2000e-12;

    public Constant PackageThetaJa =>
        (Chip.Packages.FirstOrDefault(package => package.Name == Board.Package) ?? Chip.Packages[0]).ThetaJa;

    /// <summary>How many channels, from the first, are turned on.</summary>
    public int EnabledChannels => Chip.Drivers.StrapsTurnOff.Keys.Any(Board.StrapsHigh.ContainsKey)
        ? Math.Max(
            1, Chip.Drivers.Channels - Chip.Drivers.StrapsTurnOff.Where(strap => IsHigh(strap.Key)).Sum(strap => strap.Value))
        : Board.Leds.Strings;

    /// <summary>The gate capacitance that the chip drives: one FET for boost or buck, two for buck-boost.</summary>
    public double GateFarads =>
        (Board.Topology == Topology.Buck ? 0 : Value(Part.CIssLow) ?? DefaultGateFarads)
        + (Board.Topology == Topology.Boost ? 0 : Value(Part.CIssHigh) ?? DefaultGateFarads);

    public Inputs DefaultInputs => new(
        Board.Supply.Nominal, En: true, new Pwm(200, 1), Board.Ambient.Nominal,
        Vdac: DimmingDefault(DimmingPin.Vdac), Vref: DimmingDefault(DimmingPin.Vref));

    public bool IsHigh(Strap strap) => Board.StrapsHigh.GetValueOrDefault(strap);

    /// <summary>A part's value as designed; null when the board has no such part.</summary>
    public double? Value(Part part, int channel = 1) =>
        part == Part.RCl && !Board.RClByChannel.IsEmpty ? Board.RClByChannel[Math.Min(channel, Board.RClByChannel.Length) - 1]
        : Board.Parts.TryGetValue(part, out var value) ? value
        : null;

    private double? DimmingDefault(DimmingPin pin) =>
        Chip.Drivers.Dimming is { } dimming && dimming.Pin == pin ? dimming.Default.Typ : null;
}
