using System.Text.Json.Serialization;

namespace Twin.Contracts;

/// <summary>The FAIL pins as a microcontroller's inputs would read them. A pin that the chip lacks is null.</summary>
public sealed record PinLevels
{
    public PinLevel? Fail1 { get; init; }

    public PinLevel? Fail2 { get; init; }
}

/// <summary>The logic level on a pin.</summary>
[JsonConverter(typeof(WireNameConverter<PinLevel>))]
public enum PinLevel
{
    Low,
    High,

    /// <summary>An input may read either: the datasheet calls the pin unstable, or its voltage lies between the levels.</summary>
    Undefined,
}

/// <summary>Where a board's resistors pull the open-drain FAIL pins up to.</summary>
[JsonConverter(typeof(WireNameConverter<FailPullUp>))]
public enum FailPullUp
{
    /// <summary>The chip's own regulator, as the datasheets recommend.</summary>
    Vreg,

    /// <summary>A rail that is always up, such as the microcontroller's.</summary>
    External,
}
