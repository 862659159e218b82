using System.Runtime.CompilerServices;
using Twin.Actors.Chips;

namespace Twin.Actors.Fleets.Journal;

/// <summary>
/// A <see cref="UnitDefinition"/> as it is stored and sent between nodes, without its id and its board, which are stored
/// separately. The names and the order of its properties are those of the JSON, from which stored fingerprints are computed.
/// </summary>
/// <param name="Corner">The variation's <see cref="Limit"/>, as an integer.</param>
/// <param name="Clock">Null for the wall clock, so that such a unit keeps the fingerprint that it had.</param>
internal sealed record DefinitionRecord(
    int Corner,
    ulong? VariationSeed,
    UnitSource Source,
    ImmutableSortedDictionary<string, string> Labels,
    InputChange Inputs,
    ImmutableArray<Fault> Faults,
    double FaultsPerHour,
    ulong Seed,
    TimeSpan OfflineAfter,
    UnitClock? Clock = null)
{
    /// <summary>Many units share a board, so its source is hashed only once.</summary>
    private static readonly ConditionalWeakTable<BoardModel, StrongBox<long>> BoardKeys = [];

    public static DefinitionRecord FromDefinition(UnitDefinition unit) => new(
        (int)unit.Device.Variation.Corner,
        unit.Device.Variation.Seed,
        unit.Source,
        unit.Labels,
        unit.Inputs,
        unit.Faults,
        unit.FaultsPerHour,
        unit.Seed,
        unit.OfflineAfter,
        unit.Clock == UnitClock.Wall ? null : unit.Clock);

    /// <summary>The key under which a board is stored. It is the same for boards that have the same source.</summary>
    public static long GetBoardKey(BoardModel model)
    {
        var key = BoardKeys.GetValue(model, static board => new StrongBox<long>(StableHash.Compute(board.Source)));
        return key.Value;
    }

    /// <summary>A hash of the whole definition, board included, which shows whether a fleet file's entry has changed.</summary>
    public static long ComputeFingerprint(UnitDefinition unit) =>
        ComputeFingerprint(GetBoardKey(unit.Device.Model), TwinJson.ToText(FromDefinition(unit)));

    public static long ComputeFingerprint(long boardKey, string json) => boardKey ^ StableHash.Compute(json);

    public UnitDefinition ToDefinition(string id, BoardModel model)
    {
        var device = new Device(model, new Variation((Limit)Corner, VariationSeed));
        return new UnitDefinition(id, device)
        {
            Source = Source,
            Clock = Clock ?? UnitClock.Wall,
            Labels = Labels,
            Inputs = Inputs,
            Faults = Faults,
            FaultsPerHour = FaultsPerHour,
            Seed = Seed,
            OfflineAfter = OfflineAfter,
        };
    }
}
