using Twin.Actors.Chips;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;
using Twin.Actors.Units;

namespace Twin.Actors.Readers.Commands;

/// <summary>Reads the inputs of a <c>set</c>, of a fleet's group or of a telemetry sample.</summary>
internal static class InputReader
{
    public static QuantityRange PwmFrequency { get; } = new(Dimension.Hertz, 0.001, 10e6);

    public static QuantityRange SyncFrequency { get; } = new(Dimension.Hertz, 1, 100e6);

    public static ImmutableArray<string> Keys { get; } = ["vcc", "en", "pwm", "ambient", "sync", "vdac", "vref"];

    /// <summary>Reads a mapping that holds inputs and nothing else.</summary>
    public static InputChange Read(DocumentNode node) => ReadIgnoringOtherKeys(node.AsMappingWithKeys(Keys.AsSpan()));

    /// <summary>Reads inputs, and refuses those for which a board has no pin.</summary>
    public static InputChange ReadForBoard(DocumentNode node, BoardModel model)
    {
        var inputs = Read(node);
        if (CommandRules.FindRefusal(model, new UnitCommand { Set = inputs }, []) is { } refusal)
        {
            throw refusal.ToErrorIn(node);
        }

        return inputs;
    }

    /// <summary>Reads the inputs among a mapping's keys. The caller checks for unknown ones.</summary>
    public static InputChange ReadIgnoringOtherKeys(Mapping map) => new()
    {
        Vcc = map["vcc"]?.ReadQuantity(QuantityRange.Volts),
        En = map["en"]?.ReadFlag(),
        Pwm = map["pwm"] is { } pwm ? ReadPwm(pwm) : null,
        Ambient = map["ambient"]?.ReadQuantity(QuantityRange.Celsius),
        Sync = map.Find("sync") is { } sync ? ReadSyncHertz(sync) : null,
        Vdac = map["vdac"]?.ReadQuantity(QuantityRange.Volts),
        Vref = map["vref"]?.ReadQuantity(QuantityRange.Volts),
    };

    private static PwmChange ReadPwm(DocumentNode node)
    {
        if (node is Scalar)
        {
            return ReadEdge(node, expected: "high, low, or keys such as 'frequency' and 'duty'");
        }

        var map = node.AsMappingWithKeys("frequency", "duty", "level");
        if (map["level"] is not { } level)
        {
            return new PwmChange(map["frequency"]?.ReadQuantity(PwmFrequency), map["duty"]?.ReadQuantity(QuantityRange.Share));
        }

        if ((map["frequency"] ?? map["duty"]) is { } waveform)
        {
            throw waveform.Error("give PWM either a 'level', or a 'frequency' and a 'duty'");
        }

        return ReadEdge(level, expected: "high or low");
    }

    private static PwmChange ReadEdge(DocumentNode node, string expected)
    {
        var isHigh = node.TryReadFlag() ?? throw node.ExpectedError(expected);
        return new PwmChange { Level = isHigh ? PinLevel.High : PinLevel.Low };
    }

    /// <summary>0 takes the external clock away. So do <c>null</c>, <c>none</c> and <c>off</c>.</summary>
    private static double ReadSyncHertz(DocumentNode node)
    {
        var isTurnedOff = node.IsNull || node.IsWord("none") || node.TryReadFlag() == false;
        if (isTurnedOff || node.ReadQuantity(Dimension.Hertz) == 0)
        {
            return 0;
        }

        return node.ReadQuantity(SyncFrequency);
    }
}
