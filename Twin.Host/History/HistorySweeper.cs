using Twin.Actors.Fleets;
using Twin.Host.Storage;

namespace Twin.Host.History;

/// <summary>
/// Deletes each tier of readings at its age. What lies round an incident stays until the whole retention is over.
/// </summary>
internal sealed class HistorySweeper(
    JournalStore store, HistoryOptions options, TimeProvider time, ErrorReporter errors) : BackgroundService
{
    /// <summary>Small enough not to delay a command that shares the transaction.</summary>
    private const int RowsPerBatch = 200;

    private static readonly TimeSpan MaxSweepInterval = TimeSpan.FromMinutes(1);

    /// <summary>Deletes everything that is old enough now.</summary>
    public async Task SweepAsync(CancellationToken cancellation)
    {
        // An hour's minutes outlast its samples, so that a query never sees a part of the hour as the whole.
        var minutesKeptFor = TimeSpan.FromTicks(Math.Max(HistoryOptions.MinutesKeptFor.Ticks, options.SamplesKeptFor.Ticks));
        await DeleteAsync(HistoryTier.Samples, options.SamplesKeptFor, keepsIncidents: true, cancellation);
        await DeleteAsync(HistoryTier.Minutes, minutesKeptFor, keepsIncidents: true, cancellation);
        if (options.Retention is not { } retention)
        {
            return;
        }

        HistoryTier[] allTiers =
            [HistoryTier.SetAside, HistoryTier.Fresh, HistoryTier.Samples, HistoryTier.Minutes, HistoryTier.Hours];
        foreach (var tier in allTiers)
        {
            await DeleteAsync(tier, retention, keepsIncidents: false, cancellation);
        }

        var cutoffUs = GetCutoffUs(retention) - HistoryTier.Minutes.RowUs;
        await store.Housekeeping.RunAsync(session => session.Execute("DELETE FROM twin_incidents WHERE start_at < $1", cutoffUs));
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var interval = options.Retention < MaxSweepInterval ? options.Retention.Value : MaxSweepInterval;
        using var timer = new PeriodicTimer(interval, time);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                await SweepAsync(stoppingToken);
            }
            catch (FleetUnavailableException unavailable)
            {
                errors.Report(ErrorPlace.History, "Old history stays until the next sweep", unavailable);
            }
        }
    }

    private long GetCutoffUs(TimeSpan age) => JournalSchema.ToUnixMicroseconds(time.GetUtcNow().UtcDateTime - age);

    private async Task DeleteAsync(HistoryTier tier, TimeSpan age, bool keepsIncidents, CancellationToken cancellation)
    {
        const string HasNoIncident = """
            AND NOT EXISTS (
              SELECT 1 FROM twin_incidents AS incident
              WHERE incident.unit = reading.unit
                AND incident.start_at >= reading.start_at AND incident.start_at < reading.end_at)
            """;
        var findOldRows = $"""
            SELECT id, end_at FROM twin_readings AS reading
            WHERE tier = $1 AND end_at >= $2 AND end_at <= $3 {(keepsIncidents ? HasNoIncident : "")}
            ORDER BY end_at LIMIT {RowsPerBatch}
            """;

        // The search runs on the reader, because it has to pass over every row that an incident keeps.
        var cutoffUs = GetCutoffUs(age);
        var fromUs = long.MinValue;
        while (true)
        {
            var rows = await store.Reader.RunAsync(session => session.Query(
                findOldRows, row => (Id: row.GetInt64(0), EndUs: row.GetInt64(1)), tier.Number, fromUs, cutoffUs));
            if (rows.Count == 0)
            {
                return;
            }

            await store.Housekeeping.RunAsync(
                session => rows.ForEach(row => session.Execute("DELETE FROM twin_readings WHERE id = $1", row.Id)));
            fromUs = rows[^1].EndUs;
            cancellation.ThrowIfCancellationRequested();
        }
    }
}
