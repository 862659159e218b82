using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;

namespace Twin.Host.Storage;

/// <summary>As much of a <see cref="UnitRow"/> as could be parsed.</summary>
/// <param name="BoardKey">Null if the unit has no row of <c>twin_units</c>.</param>
internal sealed record ParsedUnitRow(string Id, long? BoardKey, byte[]? Snapshot)
{
    /// <summary>Why the rest could not be parsed; null if all was.</summary>
    public string? Problem { get; set; }

    public UnitMetadata? Metadata { get; set; }

    /// <summary>The fleet file's entry, if the stored definition is just the same.</summary>
    public UnitDefinition? Entry { get; set; }

    /// <summary>Whether <see cref="Entry"/> is also as it was when the fleet file was last read.</summary>
    public bool IsEntryUnchanged { get; set; }

    /// <summary>The stored definition, if there is no <see cref="Entry"/>.</summary>
    public DefinitionRecord? Definition { get; set; }
}
