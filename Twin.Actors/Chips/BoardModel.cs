namespace Twin.Actors.Chips;

/// <summary>A board with its chip, overrides applied. Every unit built to the design shares one.</summary>
/// <param name="Name">What to call it: a built-in name, a file's name, or the chip's.</param>
/// <param name="Source">The board as JSON that needs no other file, and reads back to the same model.</param>
internal sealed record BoardModel(string Name, Board Board, Chip Chip, string Source)
{
    /// <summary>A FET's input capacitance where the board gives none. Assumed, as in the datasheets' power examples.</summary>
    private const double DefaultGateFarads = 2000e-12;

    private const double DefaultPwmHertz = 200;

    /// <summary>The curve that the board gives for its LEDs; null for the typical one.</summary>
    public LedCurve? LedCurve { get; init; }

    /// <summary>From one LED's junction to the ambient, in °C per watt. At 0 the LEDs do not warm.</summary>
    public double LedTheta { get; init; }

    /// <summary>The LEDs' TM-21 figures; null if the board gives none, and then no wear is counted.</summary>
    public LedLife? LedLife { get; init; }

    /// <summary>The thermal resistance of the board's package, or of the chip's default one.</summary>
    public Constant PackageThetaJa
    {
        get
        {
            var package = Chip.Packages.FirstOrDefault(candidate => candidate.Name == Board.Package) ?? Chip.Packages[0];
            return package.ThetaJa;
        }
    }

    /// <summary>How many channels, from the first, are turned on: as the straps say, or else one for each string.</summary>
    public int EnabledChannels
    {
        get
        {
            var channelStraps = Chip.Drivers.StrapsTurnOff;
            var boardGivesStraps = channelStraps.Keys.Any(Board.StrapsHigh.ContainsKey);
            if (!boardGivesStraps)
            {
                return Board.Leds.Strings;
            }

            var turnedOff = channelStraps.Where(strap => IsStrapHigh(strap.Key)).Sum(strap => strap.Value);
            return Math.Max(1, Chip.Drivers.Channels - turnedOff);
        }
    }

    /// <summary>The gate capacitance that the chip drives: one FET for boost or buck, two for buck-boost.</summary>
    public double GateFarads
    {
        get
        {
            var lowSideFarads = Board.Topology == Topology.Buck ? 0 : GetFetFarads(Part.CIssLow);
            var highSideFarads = Board.Topology == Topology.Boost ? 0 : GetFetFarads(Part.CIssHigh);
            return lowSideFarads + highSideFarads;
        }
    }

    /// <summary>Switched on at full duty, with the nominal supply and ambient.</summary>
    public Inputs DefaultInputs => new(
        Board.Supply.Nominal,
        En: true,
        new Pwm(DefaultPwmHertz, Duty: 1),
        Board.Ambient.Nominal,
        Vdac: GetDefaultDimmingVolts(DimmingPin.Vdac),
        Vref: GetDefaultDimmingVolts(DimmingPin.Vref));

    /// <summary>A strap that the board does not mention is low.</summary>
    public bool IsStrapHigh(Strap strap) => Board.StrapsHigh.GetValueOrDefault(strap);

    /// <summary>A part's value as designed; null when the board has no such part.</summary>
    /// <param name="channel">Matters only for <c>r_cl</c>. A channel beyond the board's list has the last value.</param>
    public double? GetPartValue(Part part, int channel = 1)
    {
        var rClByChannel = Board.RClByChannel;
        if (part == Part.RCl && !rClByChannel.IsEmpty)
        {
            return rClByChannel[Math.Min(channel, rClByChannel.Length) - 1];
        }

        return Board.Parts.TryGetValue(part, out var value) ? value : null;
    }

    private double GetFetFarads(Part inputCapacitance) => GetPartValue(inputCapacitance) ?? DefaultGateFarads;

    /// <summary>Null if the chip has no such pin.</summary>
    private double? GetDefaultDimmingVolts(DimmingPin pin)
    {
        var dimming = Chip.Drivers.Dimming;
        return dimming?.Pin == pin ? dimming.Default.Typ : null;
    }
}
