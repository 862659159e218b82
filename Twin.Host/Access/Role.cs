using System.Text.Json.Serialization;

namespace Twin.Host.Access;

/// <summary>What a user may do, over MQTT and HTTP alike.</summary>
[JsonConverter(typeof(WireNameConverter<Role>))]
internal enum Role
{
    /// <summary>Reads everything.</summary>
    Viewer,

    /// <summary>Also sends commands and telemetry, and adds and removes units.</summary>
    Operator,

    /// <summary>Sends the telemetry of its own units, and reads their replies.</summary>
    Device,
}
