using Twin.Actors.Chips;

namespace Twin.Actors.Fleets;

/// <summary>A unit as a fleet file or an HTTP PUT defines it.</summary>
internal sealed record UnitDefinition(string Id, Device Device)
{
    /// <summary>Whether the unit is simulated, or is real hardware that sends telemetry.</summary>
    public UnitSource Source { get; init; }

    /// <summary>What moves a simulated unit's time.</summary>
    public UnitClock Clock { get; init; }

    public ImmutableSortedDictionary<string, string> Labels { get; init; } = ImmutableSortedDictionary<string, string>.Empty;

    /// <summary>How the unit's initial inputs differ from the board's defaults.</summary>
    public InputChange Inputs { get; init; } = new();

    /// <summary>Faults that the unit has from power-up.</summary>
    public ImmutableArray<Fault> Faults { get; init; } = [];

    /// <summary>The mean rate of its random faults. Zero gives it none.</summary>
    public double FaultsPerHour { get; init; }

    /// <summary>Seeds the times and kinds of the unit's random faults.</summary>
    public ulong Seed { get; init; }

    /// <summary>How long a real unit may send nothing before it counts as offline.</summary>
    public TimeSpan OfflineAfter { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>The board's default inputs, with <see cref="Inputs"/> applied.</summary>
    public Inputs ResolveInputs() => Device.Model.DefaultInputs.With(Inputs);
}
