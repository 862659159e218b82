using Twin.Actors.Units;

namespace Twin.Actors.Fleets;

/// <summary>All that is needed to replay a simulated unit: how it began, and each command since.</summary>
/// <param name="NowNs">The live unit's own time, <c>t</c>, when this was read.</param>
internal sealed record UnitReplay(UnitDefinition Definition, BeginUnit Begin, ImmutableArray<TimedCommand> Commands, long NowNs)
{
    /// <summary>The UTC time of a stepped unit's last advance. Null before the first, and on any other unit.</summary>
    public DateTime? MovedAt { get; init; }
}
