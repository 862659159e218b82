using Twin.Actors.Chips;
using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>A <see cref="UnitDefinition"/> as it is sent between nodes. Its property names are the JSON keys.</summary>
/// <param name="Board">The board's whole source, so that the other node needs none of the files that it came from.</param>
internal sealed record WireDefinition(string Unit, string Board, DefinitionRecord Definition)
{
    public static WireDefinition FromDefinition(UnitDefinition unit) =>
        new(unit.Id, unit.Device.Model.Source, DefinitionRecord.FromDefinition(unit));

    public UnitDefinition ToDefinition(Func<string, BoardModel> readBoard) => Definition.ToDefinition(Unit, readBoard(Board));
}
