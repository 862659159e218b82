using System.Data.Common;
using System.Text.Json;
using Twin.Actors.Fleets.Journal;

namespace Twin.Host.Storage;

/// <summary>
/// A row of <c>twin_events</c>. It is parsed after the query, so that the reader's thread is free for the next.
/// </summary>
/// <param name="StoredAtUs">Microseconds since 1970.</param>
internal sealed record EventRow(long Position, string Unit, long Seq, long StoredAtUs, string Body)
{
    public const string Select = "SELECT position, unit, seq, stored_at, body FROM twin_events";

    /// <summary>Reads a row of <see cref="Select"/>.</summary>
    public static EventRow Read(DbDataReader row) =>
        new(row.GetInt64(0), row.GetString(1), row.GetInt64(2), row.GetInt64(3), row.GetString(4));

    /// <summary>The rows' events, without those that cannot be read.</summary>
    public static List<UnitEvent> ParseAll(IEnumerable<EventRow> rows, SetAsideRows setAside) =>
        [.. rows.Select(row => setAside.Parse(StoredRowKind.Event, row.GetName, row.Parse)).OfType<UnitEvent>()];

    private string GetName() => $"event {Seq} of unit '{Unit}'";

    private UnitEvent Parse()
    {
        var unitEvent = StoredJson.Parse<UnitEvent>(Body);
        var isOfThisRow = unitEvent.Unit == Unit && unitEvent.Seq == Seq;
        if (!isOfThisRow)
        {
            throw new JsonException("Its body has another unit or seq.");
        }

        return unitEvent;
    }
}
