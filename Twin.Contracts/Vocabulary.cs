using System.Text.Json.Serialization;

namespace Twin.Contracts;

[JsonConverter(typeof(WireNameConverter<UnitSource>))]
public enum UnitSource
{
    Simulated,
    Real,
}

[JsonConverter(typeof(WireNameConverter<Mode>))]
public enum Mode
{
    Off,
    Lockout,
    Starting,
    Running,
    Sleeping,
    ThermalShutdown,
    Latched,
    Stopping,
}

[JsonConverter(typeof(WireNameConverter<Health>))]
public enum Health
{
    Ok,
    Degraded,
    Failed,
    Offline,
}

[JsonConverter(typeof(WireNameConverter<ChannelStatus>))]
public enum ChannelStatus
{
    On,
    Off,
    Latched,
    Unused,
}

[JsonConverter(typeof(WireNameConverter<Protection>))]
public enum Protection
{
    Uvlo,
    Tsd,
    Ovp,
    Ocp,
    Scp,
    LedOpen,
    LedShort,
    LedGndShort,
    IsetShort,
    RtShort,
    PwmLow,
}

[JsonConverter(typeof(WireNameConverter<ProtectionStatus>))]
public enum ProtectionStatus
{
    Counting,
    Active,
    Latched,
}

[JsonConverter(typeof(WireNameConverter<FailPin>))]
public enum FailPin
{
    [JsonStringEnumMemberName("FAIL1")] Fail1,
    [JsonStringEnumMemberName("FAIL2")] Fail2,
}
