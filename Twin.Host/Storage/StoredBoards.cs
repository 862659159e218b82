using System.Collections.Concurrent;
using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Readers.Boards;

namespace Twin.Host.Storage;

/// <summary>Reads each row of <c>twin_boards</c> once, so that all units of one design share a model.</summary>
/// <param name="fleetFileUnits">Their boards stand in for rows that cannot be read.</param>
internal sealed class StoredBoards(SetAsideRows setAside, ImmutableArray<UnitDefinition> fleetFileUnits)
{
    private readonly ConcurrentDictionary<long, StoredBoard> boardsByKey = [];

    public StoredBoard Find(DbSession session, long key) =>
        boardsByKey.TryGetValue(key, out var known) ? known : boardsByKey.GetOrAdd(key, Read(session, key));

    /// <summary>
    /// Call it for each unit that needs its board. A damaged board that only removed units had concerns nobody.
    /// </summary>
    public void ReportIfDamaged(StoredBoard board)
    {
        if (board.Problem is { } problem)
        {
            setAside.Add(StoredRowKind.Board, board.RowName, problem);
        }
    }

    /// <summary>Takes a board that has just been stored, which has mended its row if that was damaged.</summary>
    public void RecordStored(BoardModel model)
    {
        if (boardsByKey.GetValueOrDefault(DefinitionRecord.GetBoardKey(model)) is { Problem: not null } mended)
        {
            boardsByKey[mended.Key] = new StoredBoard(mended.Key, model, Problem: null);
            setAside.Remove(StoredRowKind.Board, mended.RowName);
        }
    }

    private StoredBoard Read(DbSession session, long key)
    {
        if (session.Query("SELECT source FROM twin_boards WHERE board = $1", row => row.GetString(0), key) is not [var source])
        {
            return new StoredBoard(key, FindInFleetFile(key), "its row is missing");
        }

        try
        {
            return new StoredBoard(key, BoardFile.FromSource(source), Problem: null);
        }
        catch (Exception problem) when (SetAsideRows.IsCausedByRow(problem))
        {
            return new StoredBoard(key, FindInFleetFile(key), problem.Message);
        }
    }

    /// <summary>
    /// The key is a hash of the whole board, so the fleet file's board with that key is the one that was stored.
    /// </summary>
    private BoardModel? FindInFleetFile(long key) =>
        fleetFileUnits.Select(unit => unit.Device.Model).FirstOrDefault(model => DefinitionRecord.GetBoardKey(model) == key);
}

/// <summary>What a row of <c>twin_boards</c> gave.</summary>
/// <param name="Model">Null if the row cannot be read, and the fleet file does not have the same board.</param>
/// <param name="Problem">Why the row cannot be read; null if it can.</param>
internal sealed record StoredBoard(long Key, BoardModel? Model, string? Problem)
{
    public string RowName => $"board {Key}";
}
