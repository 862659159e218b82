using Twin.Actors.Circuit;

namespace Twin.Host.ReadModel;

/// <summary>The parts of a unit's state by which a fleet is searched, sorted and counted. Few states change them.</summary>
/// <param name="ProtectionBits">A bit for each <see cref="Protection"/> that is counting, active or latched.</param>
internal sealed record UnitOutline(
    string Unit,
    string Chip,
    UnitSource Source,
    ImmutableSortedDictionary<string, string>? Labels,
    Mode? Mode,
    Health Health,
    ulong ProtectionBits,
    Life? Life)
{
    public static UnitOutline Of(string unit, UnitState state)
    {
        var shown = 0UL;
        foreach (var entry in state.Protections)
        {
            shown = shown.With((int)entry.Protection, set: true);
        }

        return new UnitOutline(unit, state.Chip, state.Source, state.Labels, state.Mode, state.Health, shown, state.Life);
    }

    public bool ShowsProtection(Protection protection) => ProtectionBits.Has((int)protection);
}
