using Twin.Actors.Fleets;

namespace Twin.Host.Formats.Mappings;

/// <summary>A group of real units that has <c>telemetry</c> or <c>discover</c>.</summary>
/// <param name="define">Gives the definition of a unit of this group.</param>
internal sealed class DeviceGroup(string name, Func<string, UnitDefinition> define)
{
    /// <summary>
    /// A discovered unit has this label, whose value is its group's name. That is how it is known after a restart.
    /// </summary>
    public const string DiscoveredLabel = "discovered";

    private readonly Lazy<TimeSpan> offlineAfter = new(() => define("any").OfflineAfter);

    public string Name => name;

    /// <summary>How long each of its units may be silent.</summary>
    public TimeSpan OfflineAfter => offlineAfter.Value;

    /// <summary>The ids that the fleet file gives.</summary>
    public ImmutableArray<string> Units { get; init; } = [];

    /// <summary>Empty for a group that only discovers units, which send the service's own payload.</summary>
    public ImmutableArray<TelemetryMapping> Mappings { get; init; } = [];

    /// <summary>How many units may join by being heard, besides <see cref="Units"/>.</summary>
    public int DiscoveryLimit { get; init; }

    public bool Discovers => DiscoveryLimit > 0;

    public UnitDefinition DefineDiscovered(string unit)
    {
        var definition = define(unit);
        return definition with { Labels = definition.Labels.SetItem(DiscoveredLabel, name) };
    }
}
