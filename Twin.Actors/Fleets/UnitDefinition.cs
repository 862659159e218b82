using Twin.Actors.Chips;

namespace Twin.Actors.Fleets;

/// <summary>A unit as a fleet file or an HTTP PUT asks for it.</summary>
internal sealed record UnitDefinition(string Id, Device Device)
{
    public UnitSource Source { get; init; }

    public ImmutableSortedDictionary<string, string> Labels { get; init; } = ImmutableSortedDictionary<string, string>.Empty;

    /// <summary>How its first inputs differ from the board's defaults.</summary>
    public InputChange Inputs { get; init; } = new();

    /// <summary>Faults that it has from its first moment.</summary>
    public ImmutableArray<Fault> Faults { get; init; } = [];

    public double FaultsPerHour { get; init; }

    /// <summary>Decides its random faults.</summary>
    public ulong Seed { get; init; }

    /// <summary>How long a real unit may be silent.</summary>
    public TimeSpan OfflineAfter { get; init; } = TimeSpan.FromSeconds(30);
}
