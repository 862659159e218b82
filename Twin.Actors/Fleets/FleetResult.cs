using System.Text.Json.Serialization;

namespace Twin.Actors.Fleets;

/// <summary>How a request to the fleet ended. It is sent between nodes, so its JSON keys must not change.</summary>
/// <param name="Error">The reason for a failure, in words for the user.</param>
internal sealed record FleetResult([property: JsonPropertyName("ruling")] FleetResultKind Kind, string? Error = null)
{
    public static FleetResult Done { get; } = new(FleetResultKind.Done);

    public static FleetResult Created { get; } = new(FleetResultKind.Created);

    /// <summary>A stepped unit's whole answer to a command, with its state and events.</summary>
    public CommandReply? Reply { get; init; }

    /// <summary>In its place for a repeated id: the hash under which the journal has the first answer.</summary>
    public long? StoredReplyKey { get; init; }

    [JsonIgnore]
    public bool IsSuccess => Kind is FleetResultKind.Done or FleetResultKind.Created;

    public static FleetResult UnknownUnit(string unit) => new(FleetResultKind.UnknownUnit, $"there is no unit '{unit}'");

    public static FleetResult Refused(string reason) => new(FleetResultKind.Refused, reason);

    public static FleetResult Expired(DateTime expires) =>
        Refused($"the command expired at {expires:yyyy-MM-ddTHH:mm:ss.FFFZ} (its 'expires'), and was not applied");

    public static FleetResult Unavailable(string reason) => new(FleetResultKind.Unavailable, reason);
}

/// <summary>The ways in which a request can end. Their names are sent between nodes.</summary>
[JsonConverter(typeof(WireNameConverter<FleetResultKind>))]
internal enum FleetResultKind
{
    Done,

    /// <summary>Done, and it added a unit to the fleet.</summary>
    Created,

    UnknownUnit,

    /// <summary>The request makes no sense for this unit, or exceeds a limit.</summary>
    Refused,

    /// <summary>The store cannot be written, or a queue is full. The request may work later.</summary>
    Unavailable,
}
