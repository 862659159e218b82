namespace Twin.Actors.Chips;

/// <summary>An LED driver as its chip file describes it. Each property is the file's key of the same name.</summary>
internal sealed record Chip
{
    public const int MaxChannels = 16;

    public required string Name { get; init; }

    public required string Description { get; init; }

    public required ImmutableArray<Topology> Topologies { get; init; }

    /// <summary>The first is the default.</summary>
    public required ImmutableArray<Package> Packages { get; init; }

    public required RegulatorSpec Regulator { get; init; }

    public required OscillatorSpec Oscillator { get; init; }

    public required DriverSpec Drivers { get; init; }

    public required ConverterSpec Converter { get; init; }

    public required SoftStartSpec SoftStart { get; init; }

    /// <summary>Empty on a chip without FAIL pins.</summary>
    public required ImmutableDictionary<FailPin, FailLogic> FailPins { get; init; }

    public required ImmutableArray<ProtectionRule> Protections { get; init; }

    public required OperatingSpec Operating { get; init; }

    public required RatingSpec Ratings { get; init; }

    public required DesignProcedure Design { get; init; }

    /// <summary>Every constant above, in the file's order.</summary>
    public required ImmutableArray<Constant> Constants { get; init; }

    /// <summary>The parts that a board must give for the twin to run.</summary>
    public IEnumerable<Part> GetRequiredParts()
    {
        List<Part> parts =
            [Drivers.SetBy, Part.RRt, Part.RCs, Part.ROvpTop, Part.ROvpBottom, Part.RComp, Part.CComp, Part.COut, Part.L];
        if (SensesFbPin())
        {
            parts.Add(Part.RFbTop);
            parts.Add(Part.RFbBottom);
        }

        if (Regulator.DischargeResistance is not null)
        {
            parts.Add(Part.CVreg);
        }

        return parts;
    }

    private bool SensesFbPin()
    {
        var thresholds = Protections.SelectMany(rule => rule.AllThresholds());
        return Converter.PreBoost?.Pin == SensedPin.FbPin || thresholds.Any(threshold => threshold.Pin == SensedPin.FbPin);
    }
}

/// <summary>A package that the chip comes in.</summary>
/// <param name="Suffix">What follows the chip's name in the ordering code: <c>EFV</c>.</param>
/// <param name="ThetaJa">The thermal resistance from junction to ambient.</param>
internal sealed record Package(string Name, string Suffix, Constant ThetaJa);

/// <summary>When a FAIL pin is released again.</summary>
internal enum FailLogic
{
    /// <summary>Asserted until EN or UVLO resets it.</summary>
    Held,

    /// <summary>Asserted only while a protection that flags it acts.</summary>
    Follows,
}
