using System.Text.Json.Serialization;

namespace Twin.Contracts;

/// <summary>Whether a unit is simulated, or is hardware that reports its telemetry.</summary>
[JsonConverter(typeof(WireNameConverter<UnitSource>))]
public enum UnitSource
{
    Simulated,
    Real,
}

/// <summary>What moves a simulated unit's time.</summary>
[JsonConverter(typeof(WireNameConverter<UnitClock>))]
public enum UnitClock
{
    /// <summary>It keeps pace with real time.</summary>
    Wall,

    /// <summary>It stands still until a command advances it.</summary>
    Stepped,
}

/// <summary>What the chip as a whole is doing.</summary>
[JsonConverter(typeof(WireNameConverter<Mode>))]
public enum Mode
{
    /// <summary>EN is low.</summary>
    Off,

    /// <summary>UVLO holds the chip in reset.</summary>
    Lockout,

    /// <summary>Soft start is under way.</summary>
    Starting,

    /// <summary>Soft start is over.</summary>
    Running,

    /// <summary>PWM has been low for so long that the chip has stopped.</summary>
    Sleeping,

    /// <summary>TSD holds the chip off until it has cooled.</summary>
    ThermalShutdown,

    /// <summary>A protection has latched everything off, until EN or UVLO resets it.</summary>
    Latched,

    /// <summary>EN has gone low, and VOUT drains through the LEDs.</summary>
    Stopping,
}

/// <summary>How a unit is doing, in one word for a dashboard.</summary>
[JsonConverter(typeof(WireNameConverter<Health>))]
public enum Health
{
    /// <summary>Nothing is known to be wrong.</summary>
    Ok,

    /// <summary>Lit, with something wrong.</summary>
    Degraded,

    /// <summary>Asked to light, and dark.</summary>
    Failed,

    /// <summary>A real unit that does not report.</summary>
    Offline,
}

/// <summary>What a channel's current driver is doing.</summary>
[JsonConverter(typeof(WireNameConverter<ChannelStatus>))]
public enum ChannelStatus
{
    On,
    Off,
    Latched,
    Unused,
}

/// <summary>A protection function, as the datasheets' tables name it.</summary>
[JsonConverter(typeof(WireNameConverter<Protection>))]
public enum Protection
{
    /// <summary>Undervoltage lockout.</summary>
    Uvlo,

    /// <summary>Thermal shutdown.</summary>
    Tsd,

    /// <summary>Overvoltage protection, on VOUT through its divider.</summary>
    Ovp,

    /// <summary>Overcurrent protection, on the coil's current through <c>r_cs</c>.</summary>
    Ocp,

    /// <summary>Short circuit protection, of VOUT or an LED pin to ground.</summary>
    Scp,

    /// <summary>A string carries no current.</summary>
    LedOpen,

    /// <summary>An LED pin is too high, as it is when LEDs of its string are shorted.</summary>
    LedShort,

    /// <summary>An LED pin stays low after its channel has latched off.</summary>
    LedGndShort,

    /// <summary>The ISET pin is shorted to ground.</summary>
    IsetShort,

    /// <summary>The RT pin is shorted to ground.</summary>
    RtShort,

    /// <summary>PWM has been low for long enough to put the chip to sleep.</summary>
    PwmLow,
}

/// <summary>How far a protection has got.</summary>
[JsonConverter(typeof(WireNameConverter<ProtectionStatus>))]
public enum ProtectionStatus
{
    /// <summary>Its condition holds, and its counter runs towards a latch.</summary>
    Counting,

    /// <summary>Its condition holds, and it acts for as long as it does.</summary>
    Active,

    /// <summary>It has latched, until EN or UVLO resets it.</summary>
    Latched,
}

/// <summary>An open-drain output that the chip pulls low to flag a protection.</summary>
[JsonConverter(typeof(WireNameConverter<FailPin>))]
public enum FailPin
{
    [JsonStringEnumMemberName("FAIL1")] Fail1,
    [JsonStringEnumMemberName("FAIL2")] Fail2,
}
