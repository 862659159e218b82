using Twin.Actors.Fleets.Journal;
using Twin.Host.Storage;

namespace Twin.Host.History;

/// <summary>The statements that store readings. Each runs inside a transaction of the store's thread.</summary>
internal static class HistoryWrites
{
    /// <summary>At least this much before and after a FAIL or a divergence is kept whole.</summary>
    private const long IncidentMarginUs = 5 * TimeSpan.MicrosecondsPerMinute;

    public static void InsertRow(DbSession session, string unit, HistoryTier tier, long startUs, long endUs, byte[] body)
    {
        const string Sql = "INSERT INTO twin_readings (unit, tier, start_at, end_at, body) VALUES ($1, $2, $3, $4, $5)";
        session.Execute(Sql, unit, tier.Number, startUs, endUs, body);
    }

    /// <summary>The starts of the rows of samples that an incident at this moment keeps from being thinned.</summary>
    public static IEnumerable<long> ListIncidentRows(long timeUs)
    {
        var tier = HistoryTier.Samples;
        for (var startUs = tier.FindRowStart(
            timeUs - IncidentMarginUs); startUs <= timeUs + IncidentMarginUs; startUs += tier.RowUs)
        {
            yield return startUs;
        }
    }

    public static void MarkIncident(DbSession session, string unit, long rowStartUs) =>
        session.Execute("INSERT INTO twin_incidents VALUES ($1, $2) ON CONFLICT DO NOTHING", unit, rowStartUs);

    /// <summary>Moves a unit's fresh rows into the three lasting tiers.</summary>
    public static void Compact(DbSession session, string unit, SetAsideRows setAside)
    {
        // Whoever deletes a row has its samples, so none is counted twice.
        const string TakeFresh = "DELETE FROM twin_readings WHERE unit = $1 AND tier = $2 RETURNING tier, start_at, body";
        var samples = new SignalSeries();
        foreach (var row in session.Query(TakeFresh, row => ReadingsRow.Read(unit, row), unit, HistoryTier.Fresh.Number))
        {
            DecodeOrKeep(session, samples, row, setAside);
        }

        samples.RemoveRepeats();
        foreach (var (startUs, part) in samples.SplitBySpan(HistoryTier.Samples.RowUs))
        {
            InsertTierRow(session, unit, HistoryTier.Samples, startUs, part);
        }

        MergeIntoTier(session, unit, HistoryTier.Minutes, samples, setAside);
        MergeIntoTier(session, unit, HistoryTier.Hours, samples, setAside);
    }

    private static void MergeIntoTier(DbSession session, string unit, HistoryTier tier, SignalSeries samples,
        SetAsideRows setAside)
    {
        const string TakeRow =
            "DELETE FROM twin_readings WHERE unit = $1 AND tier = $2 AND start_at = $3 RETURNING tier, start_at, body";
        foreach (var (startUs, part) in samples.SplitBySpan(tier.RowUs))
        {
            foreach (var row in session.Query(TakeRow, row => ReadingsRow.Read(unit, row), unit, tier.Number, startUs))
            {
                DecodeOrKeep(session, part, row, setAside);
            }

            InsertTierRow(session, unit, tier, startUs, part.MergeBySpan(tier.BucketUs));
        }
    }

    private static void InsertTierRow(DbSession session, string unit, HistoryTier tier, long startUs, SignalSeries series) =>
        InsertRow(session, unit, tier, startUs, startUs + tier.RowUs, SeriesCodec.Encode(series));

    private static void DecodeOrKeep(DbSession session, SignalSeries series, ReadingsRow deleted, SetAsideRows setAside)
    {
        var wasRead = SeriesCodec.TryDecodeInto(series, deleted, setAside);
        if (!wasRead)
        {
            InsertRow(session, deleted.Unit, HistoryTier.SetAside, deleted.StartUs, deleted.StartUs, deleted.Body);
        }
    }
}
