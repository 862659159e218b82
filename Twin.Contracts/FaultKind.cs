using System.Collections.Immutable;
using System.Text.Json.Serialization;
using static System.FormattableString;

namespace Twin.Contracts;

/// <summary>What has gone wrong in the circuit.</summary>
[JsonConverter(typeof(WireNameConverter<FaultKind>))]
public enum FaultKind
{
    LedOpen,
    LedShort,
    LedGndShort,
    VfDrift,
    VoutShort,
    PartOpen,
    PartShort,
    PartDrift,
}

/// <summary>
/// The one declaration of each <see cref="FaultKind"/>. The readers, the schemas, FMEA, diagnosis and the dashboard all
/// work from it, so a new kind needs only an entry here and its effect in <c>Twin.Actors/Circuit</c>.
/// </summary>
internal static class FaultKinds
{
    /// <summary>How many LEDs a short bridges when the fault does not say.</summary>
    public const int DefaultShortedLeds = 2;

    /// <summary>In the order of <see cref="FaultKind"/>, which is also that of FMEA's rows.</summary>
    public static ImmutableArray<FaultDeclaration> All { get; } =
    [
        new(FaultKind.LedOpen, FaultSite.Channel, FaultSize.None)
        {
            Describe = _ => "open string",
            ButtonText = _ => "Open the string",
            BenchCheck = MeasureForwardVoltage,
        },
        new(FaultKind.LedShort, FaultSite.Channel, FaultSize.Leds)
        {
            Describe = fault => $"{CountLeds(fault)} shorted",
            ButtonText = fault => $"Short {CountLeds(fault)}",
            BenchCheck = MeasureForwardVoltage,
        },
        new(FaultKind.LedGndShort, FaultSite.Channel, FaultSize.None)
        {
            Describe = _ => "LED pin shorted to ground",
            ButtonText = _ => "Ground the pin",
            BenchCheck = fault => $"the resistance from channel {fault.Channel}'s pin to ground, unpowered",
        },
        new(FaultKind.VfDrift, FaultSite.Channel, FaultSize.Volts)
        {
            Describe = fault => fault.Volts is null ? "Vf drift" : Invariant($"Vf drift of {fault.Volts:+0.###;-0.###} V"),
            ButtonText = _ => "Drift the string's Vf",
            BenchCheck = MeasureForwardVoltage,
        },
        new(FaultKind.VoutShort, FaultSite.Board, FaultSize.None)
        {
            Describe = _ => "VOUT shorted to ground",
            ButtonText = _ => "Short VOUT",
            BenchCheck = _ => "the resistance from VOUT to ground, unpowered",
        },
        new(FaultKind.PartOpen, FaultSite.Part, FaultSize.None)
        {
            Describe = fault => $"{PartName(fault)} open",
            ButtonText = _ => "Open",
            BenchCheck = MeasurePart,
        },
        new(FaultKind.PartShort, FaultSite.Part, FaultSize.None)
        {
            Describe = fault => $"{PartName(fault)} shorted",
            ButtonText = _ => "Short",
            BenchCheck = MeasurePart,
        },
        new(FaultKind.PartDrift, FaultSite.Part, FaultSize.Value)
        {
            Describe = fault => $"{PartName(fault)} drifted" + (fault.Value is null ? "" : Invariant($" to {fault.Value:G6}")),
            ButtonText = _ => "Drift the part",
            BenchCheck = MeasurePart,
        },
    ];

    public static FaultDeclaration Declaration(this FaultKind kind) => All[(int)kind];

    private static string CountLeds(Fault fault) => fault.Leds switch
    {
        null => "LEDs",
        1 => "1 LED",
        var count => Invariant($"{count} LEDs"),
    };

    private static string PartName(Fault fault) => fault.Part?.Wire() ?? "a part";

    private static string MeasureForwardVoltage(Fault fault) =>
        $"the forward voltage of string {fault.Channel}, on a current source";

    private static string MeasurePart(Fault fault)
    {
        var place = fault.Channel is null ? "" : $" of channel {fault.Channel}";
        return $"{PartName(fault)}{place}, unpowered";
    }
}
