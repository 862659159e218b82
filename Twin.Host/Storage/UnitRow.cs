using System.Data.Common;
using System.Text;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;

namespace Twin.Host.Storage;

/// <summary>
/// A unit's row of <c>twin_units</c> with its row of <c>twin_snapshots</c>. The text of a missing row is null.
/// </summary>
internal sealed record UnitRow(string Id, long BoardKey, string? Definition, string? Metadata, byte[]? Checkpoint)
{
    public static UnitRow Read(DbDataReader row) =>
        new(row.GetString(0), row.GetInt64(1), ReadText(row, column: 2), ReadText(row, column: 3), ToBytes(row.GetValue(4)));

    /// <summary>Parses all that needs no board. It never throws, and any thread may call it.</summary>
    /// <param name="entry">The unit in the fleet file. If it is just as stored, it is used, and not held twice.</param>
    public ParsedUnitRow Parse(UnitDefinition? entry)
    {
        var parsed = new ParsedUnitRow(Id, Definition is null ? null : BoardKey, Checkpoint);
        try
        {
            parsed.Metadata = StoredJson.ParseMetadata(Metadata ?? throw CreateMissingRowError());
            var json = Definition ?? throw CreateMissingRowError();
            if (entry is not null && IsStoredFormOf(entry))
            {
                parsed.Entry = entry;
                var fingerprint = DefinitionRecord.ComputeFingerprint(BoardKey, json);
                parsed.IsEntryUnchanged = parsed.Metadata.FleetFileFingerprint == fingerprint;
            }
            else
            {
                parsed.Definition = StoredJson.ParseDefinition(json);
            }
        }
        catch (Exception problem) when (SetAsideRows.IsCausedByRow(problem))
        {
            var column = parsed.Metadata is null ? "twin_snapshots.standing" : "twin_units.definition";
            parsed.Problem = $"{column}: {problem.Message}";
        }

        return parsed;
    }

    private static string? ReadText(DbDataReader row, int column) => row.IsDBNull(column) ? null : row.GetString(column);

    /// <summary>SQLite lets any column hold any type, so a checkpoint may come as text.</summary>
    private static byte[]? ToBytes(object checkpoint) => checkpoint switch
    {
        DBNull => null,
        byte[] bytes => bytes,
        _ => Encoding.UTF8.GetBytes(checkpoint.ToString() ?? ""),
    };

    private static InvalidDataException CreateMissingRowError() => new("the row is missing");

    private bool IsStoredFormOf(UnitDefinition entry) => BoardKey == DefinitionRecord.GetBoardKey(entry.Device.Model)
        && Definition == TwinJson.ToText(DefinitionRecord.FromDefinition(entry));
}
