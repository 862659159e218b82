using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Twin.Contracts;

/// <summary>A backlight board as designed: its chip, LEDs and parts. Values are in SI units and °C.</summary>
public sealed record Board
{
    public required string Chip { get; init; }

    public string? Package { get; init; }

    public required Topology Topology { get; init; }

    public Envelope Supply { get; init; } = new(12, 12, 12);

    public Envelope Ambient { get; init; } = new(25, 25, 25);

    public required Leds Leds { get; init; }

    /// <summary>The strap pins that the board names. If it names no LEDEN, only the fitted channels are on.</summary>
    public ImmutableDictionary<Strap, bool> StrapsHigh { get; init; } = ImmutableDictionary<Strap, bool>.Empty;

    public required ImmutableDictionary<Part, double> Parts { get; init; }

    /// <summary><c>r_cl</c> for each channel where they differ; empty when <see cref="Parts"/> holds one value for all.</summary>
    public ImmutableArray<double> RClByChannel { get; init; } = [];

    public FailPullUp FailPullUp { get; init; }

    public Thermal Thermal { get; init; } = new();

    public DesignTargets Design { get; init; } = new();
}

/// <summary>The kind of DC/DC converter that makes VOUT from VCC.</summary>
[JsonConverter(typeof(WireNameConverter<Topology>))]
public enum Topology
{
    BuckBoost,
    Boost,
    Buck,
}

/// <summary>A pin that the board ties high or low. LEDEN pins turn channels off, and SHDETEN turns off short detection.</summary>
[JsonConverter(typeof(WireNameConverter<Strap>))]
public enum Strap
{
    Leden,
    Leden1,
    Leden2,
    Shdeten,
}

/// <summary>The range of a supply or of an ambient temperature for which a board is designed.</summary>
public sealed record Envelope(double Min, double Nominal, double Max);

/// <summary>The LED array: so many strings, each of so many LEDs in series.</summary>
/// <param name="Vf">Volts across one LED at the board's set current and 25 °C.</param>
/// <param name="Tempco">Volts per °C, for one LED.</param>
public sealed record Leds(int Series, int Strings, double Vf, double VfTolerance = 0, double Tempco = -0.002);

/// <summary>How the chip's junction follows its power.</summary>
/// <param name="ThetaJa">°C per watt; null takes the package's.</param>
/// <param name="Tau">The junction's time constant in seconds. The default is assumed.</param>
public sealed record Thermal(double? ThetaJa = null, double Tau = 10);

/// <summary>What the design check assumes of the application.</summary>
public sealed record DesignTargets(double Efficiency = 0.8, double? MinDuty = null);
