using Twin.Host.Storage;

namespace Twin.Host.History;

/// <summary>
/// Reads a real unit's history from the store. It uses the coarsest tier that fits the step, so a year is a few hundred rows.
/// Finer tiers are read only for the two ends of the range, which may cut a coarse bucket.
/// </summary>
internal sealed class StoredHistory(JournalStore store)
{
    /// <summary>One statement, so that it sees a compaction either whole or not at all.</summary>
    private const string Sql = """
        SELECT tier, start_at, body FROM twin_readings WHERE unit = $1 AND tier = 0 AND start_at <= $3 AND end_at >= $2
        UNION ALL SELECT tier, start_at, body FROM twin_readings WHERE unit = $1 AND tier = 1 AND start_at BETWEEN $4 AND $5
        UNION ALL SELECT tier, start_at, body FROM twin_readings WHERE unit = $1 AND tier = 1 AND start_at = $6 AND $6 > $5
        UNION ALL SELECT tier, start_at, body FROM twin_readings WHERE unit = $1 AND tier = 2 AND start_at BETWEEN $7 AND $8
        UNION ALL SELECT tier, start_at, body FROM twin_readings WHERE unit = $1 AND tier = 2 AND start_at = $9 AND $9 > $8
        UNION ALL SELECT tier, start_at, body FROM twin_readings WHERE unit = $1 AND tier = 3 AND start_at BETWEEN $10 AND $3
        """;

    public async Task<SignalSeries> ReadAsync(string unit, HistoryQuery query)
    {
        var rows = await store.Reader.RunAsync(session => ReadRows(session, unit, query));
        var sampleSpans = ListRowStarts(rows, HistoryTier.Samples);
        var minuteSpans = ListRowStarts(rows, HistoryTier.Minutes);

        // Fresh samples are in no other tier. Any other moment is taken from the finest tier that was read for it.
        var series = new SignalSeries();
        AddTier(HistoryTier.Fresh, isCovered: _ => false);
        AddTier(HistoryTier.Samples, isCovered: _ => false);
        AddTier(HistoryTier.Minutes, startUs => sampleSpans.Contains(HistoryTier.Samples.FindRowStart(startUs)));
        AddTier(HistoryTier.Hours, minuteSpans.Contains);
        return series.MergeBySpan(query.StepUs);

        void AddTier(HistoryTier tier, Func<long, bool> isCovered)
        {
            var decoded = new SignalSeries();
            foreach (var row in rows.Where(row => row.Tier == tier.Number))
            {
                SeriesCodec.TryDecodeInto(decoded, row, store.SetAside, query.Signals);
            }

            if (tier == HistoryTier.Fresh)
            {
                decoded.RemoveRepeats();
            }

            foreach (var (signal, buckets) in decoded.BySignal)
            {
                var wanted = buckets.Where(bucket => Overlaps(bucket, tier, query) && !isCovered(bucket.StartUs));
                series.GetOrAdd(signal).AddRange(wanted);
            }
        }
    }

    private static List<ReadingsRow> ReadRows(DbSession session, string unit, HistoryQuery query)
    {
        var samples = ChooseRows(HistoryTier.Samples, coarser: HistoryTier.Minutes, query);
        var minutes = ChooseRows(HistoryTier.Minutes, coarser: HistoryTier.Hours, query);
        return session.Query(
            Sql,
            row => ReadingsRow.Read(unit, row),
            unit,
            query.FromUs,
            query.ToUs,
            samples.FirstUs,
            samples.ThroughUs,
            samples.LastUs,
            minutes.FirstUs,
            minutes.ThroughUs,
            minutes.LastUs,
            HistoryTier.Hours.FindRowStart(query.FromUs));
    }

    private static RowChoice ChooseRows(HistoryTier tier, HistoryTier coarser, HistoryQuery query)
    {
        var firstUs = tier.FindRowStart(query.FromUs);
        var lastUs = tier.FindRowStart(query.ToUs);
        var coarserFitsStep = query.StepUs % coarser.BucketUs == 0;
        return new RowChoice(firstUs, ThroughUs: coarserFitsStep ? firstUs : lastUs, lastUs);
    }

    private static HashSet<long> ListRowStarts(List<ReadingsRow> rows, HistoryTier tier) =>
        [.. rows.Where(row => row.Tier == tier.Number).Select(row => row.StartUs)];

    private static bool Overlaps(Bucket bucket, HistoryTier tier, HistoryQuery query)
    {
        var lastUs = bucket.StartUs + Math.Max(0, tier.BucketUs - 1);
        return bucket.StartUs <= query.ToUs && lastUs >= query.FromUs;
    }

    /// <summary>The rows of one tier to read, by their starts: those from the first through a later one, and the last.</summary>
    private readonly record struct RowChoice(long FirstUs, long ThroughUs, long LastUs);
}
