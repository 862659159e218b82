using System.Text.Json.Serialization;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets;

/// <summary>The live units, wherever they run. A null answer means that there is no such unit.</summary>
internal interface IFleet
{
    FleetStatus Status { get; }

    /// <summary>Completes once every unit of the fleet file is running.</summary>
    Task Ready { get; }

    /// <summary>
    /// Whether this node is the one to take what every node hears for an id, known or not. A single node always is.
    /// </summary>
    bool Hosts(string unit);

    /// <summary>Completes once the command is stored, or refused. Commands for a unit apply in the order of the calls.</summary>
    Task<FleetResult> SendAsync(string unit, UnitCommand command);

    /// <summary>Hands a sample to a real unit's mirror, without waiting for it to be stored.</summary>
    Task<FleetResult> ReportAsync(string unit, TelemetrySample sample);

    Task<UnitState?> StateAsync(string unit);

    Task<UnitDefinition?> DefinitionAsync(string unit);

    /// <summary>Stored events after <paramref name="afterSeq"/>, oldest first.</summary>
    Task<IReadOnlyList<UnitEvent>?> EventsAsync(string unit, long afterSeq, int limit);

    Task<UnitReplay?> LifeAsync(string unit);

    /// <summary>Adds a unit or changes it. Its history and <c>seq</c> go on.</summary>
    Task<FleetResult> PutAsync(UnitDefinition definition);

    Task<FleetResult> RemoveAsync(string unit);
}

/// <summary>Where a fleet's events and states go.</summary>
internal interface IFleetPublisher
{
    /// <summary>Completes once the broker has every one, in order. It waits out a broker that is away.</summary>
    Task PublishAsync(IReadOnlyList<UnitEvent> events, CancellationToken cancellation);

    /// <summary>Returns at once. A newer state of the unit replaces one that has not gone out yet.</summary>
    void Offer(UnitState state);

    /// <summary>Clears a removed unit's retained state.</summary>
    void Retire(string unit);
}

/// <summary>A question could not be answered, because the store or the unit's node is away. It may work later.</summary>
internal sealed class FleetUnavailableException(string message, Exception? cause = null) : Exception(message, cause);

internal sealed record FleetResult(FleetResultKind Ruling, string? Error = null)
{
    public static FleetResult Done { get; } = new(FleetResultKind.Done);

    [JsonIgnore]
    public bool Ok => Ruling is FleetResultKind.Done or FleetResultKind.Created;

    public static FleetResult Unknown(string unit) => new(FleetResultKind.UnknownUnit, $"there is no unit '{unit}'");
}

[JsonConverter(typeof(WireNameConverter<FleetResultKind>))]
internal enum FleetResultKind
{
    Done,
    Created,
    UnknownUnit,

    /// <summary>It makes no sense for this unit, or passes a limit.</summary>
    Refused,

    /// <summary>The store cannot be written, or a queue is full. It may work later.</summary>
    Unavailable,
}

/// <summary>How this node is doing.</summary>
/// <param name="Trouble">Why commands would be refused now; null when all is well.</param>
/// <param name="Lag">How far its latest unit is behind the wall clock.</param>
internal sealed record FleetStatus(
    bool Ready, string? Trouble, int Units, TimeSpan Lag, int JournalQueue, long UnpublishedEvents);

/// <summary>All that is needed to replay a simulated unit: how it began, and each command since.</summary>
internal sealed record UnitReplay(UnitDefinition Definition, Begin Begin, ImmutableArray<TimedCommand> Commands, long NowNs);
