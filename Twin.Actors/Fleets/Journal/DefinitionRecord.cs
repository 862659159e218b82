using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;
using Twin.Actors.Chips;

namespace Twin.Actors.Fleets.Journal;

/// <summary>A unit's definition as it is stored and sent between nodes. Its board goes beside it, as its source.</summary>
internal sealed record DefinitionRecord(
    int Corner, ulong? VariationSeed, UnitSource Source, ImmutableSortedDictionary<string, string> Labels, InputChange Inputs,
    ImmutableArray<Fault> Faults, double FaultsPerHour, ulong Seed, TimeSpan OfflineAfter)
{
    private static readonly ConditionalWeakTable<BoardModel, StrongBox<long>> BoardKeys = [];

    public static DefinitionRecord Of(UnitDefinition unit) => new(
        (int)unit.Device.Variation.Corner, unit.Device.Variation.Seed, unit.Source, unit.Labels, unit.Inputs, unit.Faults,
        unit.FaultsPerHour, unit.Seed, unit.OfflineAfter);

    /// <summary>The same for boards that have the same source.</summary>
    public static long KeyOf(BoardModel model) => BoardKeys.GetValue(model, static model => new(Hash(model.Source))).Value;

    /// <summary>Differs whenever two definitions do.</summary>
    public static long Fingerprint(UnitDefinition unit) => KeyOf(unit.Device.Model) ^ Hash(TwinJson.ToText(Of(unit)));

    public static long Hash(string text) =>
        System.Buffers.Binary.BinaryPrimitives.ReadInt64LittleEndian(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    public UnitDefinition ToDefinition(string id, BoardModel model) =>
        new(id, new Device(model, new Variation((Limit)Corner, VariationSeed)))
        {
            Source = Source,
            Labels = Labels,
            Inputs = Inputs,
            Faults = Faults,
            FaultsPerHour = FaultsPerHour,
            Seed = Seed,
            OfflineAfter = OfflineAfter,
        };
}
