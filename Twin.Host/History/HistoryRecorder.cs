using Twin.Actors.Fleets;
using Twin.Actors.Mirrors;
using Twin.Host.Storage;

namespace Twin.Host.History;

/// <summary>
/// Stores real units' readings in the background: a partition only queues them. Once a second it writes one row for each of
/// up to 1,000 units, so a larger fleet gets larger rows and not more of them.
/// </summary>
internal sealed partial class HistoryRecorder(
    JournalStore store, TimeProvider time, ErrorReporter errors, ILogger<HistoryRecorder> log)
    : BackgroundService, IReadingSink
{
    private const int UnitsPerTick = 1000;

    /// <summary>On SQLite a command may share a transaction with these rows, so they must be few.</summary>
    private const int UnitsPerTransaction = 100;

    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(1);

    private readonly PendingReadings pending = new();
    private readonly CompactionSchedule compactions = new();

    /// <summary>
    /// Held from taking samples until they are stored, so that a query that flushes a unit then sees all of them.
    /// </summary>
    private readonly SemaphoreSlim writing = new(1);

    private long lostCount;
    private long loggedLostCount;

    public int QueueLength => pending.Count;

    /// <summary>The samples that found the queue full.</summary>
    public long LostCount => Interlocked.Read(ref lostCount);

    public void Add(string unit, SampleReadings sample, bool isIncident)
    {
        var isQueued = pending.TryAdd(unit, sample, isIncident);
        if (!isQueued)
        {
            Interlocked.Increment(ref lostCount);
        }
    }

    /// <summary>Stores a unit's waiting samples now. If the store cannot be written, they go on waiting.</summary>
    public Task FlushAsync(string unit) => WriteAsync([unit]);

    /// <summary>Stores the samples whose turn it is, and compacts the units that are due.</summary>
    public async Task TickAsync(int maxUnits = UnitsPerTick)
    {
        foreach (var units in pending.ListDueUnits(maxUnits).Chunk(UnitsPerTransaction))
        {
            await WriteAsync(units);
        }

        foreach (var unit in await ListUnitsToCompactAsync())
        {
            await WhileWritingAsync(() => CompactAsync(unit));
        }

        var lost = LostCount;
        if (lost > loggedLostCount)
        {
            LogLost(log, lost - loggedLostCount);
            loggedLostCount = lost;
        }
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        await TickAsync(maxUnits: int.MaxValue);
    }

    public override void Dispose()
    {
        writing.Dispose();
        base.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TickInterval, time);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            await TickAsync();
        }
    }

    [LoggerMessage(LogLevel.Warning, "History has lost {Count} samples, because they came faster than they could be stored")]
    private static partial void LogLost(ILogger log, long count);

    /// <summary>Encodes a batch at once, and returns the statements for the store's thread to run.</summary>
    private static Action<DbSession> PrepareWrite(UnitBatch batch)
    {
        var body = SeriesCodec.Encode(SignalSeries.FromSamples(batch.Samples));
        var startUs = batch.Samples.Min(sample => sample.TimeUs);
        var endUs = batch.Samples.Max(sample => sample.TimeUs);
        var incidentRows = batch.Samples.Where(waiting => waiting.IsIncident)
            .SelectMany(waiting => HistoryWrites.ListIncidentRows(waiting.TimeUs))
            .ToHashSet();
        return session =>
        {
            HistoryWrites.InsertRow(session, batch.Unit, HistoryTier.Fresh, startUs, endUs, body);
            foreach (var rowStartUs in incidentRows)
            {
                HistoryWrites.MarkIncident(session, batch.Unit, rowStartUs);
            }
        };
    }

    private Task WriteAsync(string[] units) => WhileWritingAsync(async () =>
    {
        // Each unit's first batch goes in the first transaction, its second in the next, and so on.
        var waiting = units.SelectMany(unit => pending.Take(unit).Index()).ToLookup(entry => entry.Index, entry => entry.Item);
        var unstored = new Queue<List<UnitBatch>>(waiting.Select(round => round.ToList()));
        try
        {
            while (unstored.TryPeek(out var batches))
            {
                var writes = batches.ConvertAll(PrepareWrite);
                await store.Housekeeping.RunAsync(session => writes.ForEach(write => write(session)));
                unstored.Dequeue();
                await CompactFullUnitsAsync(batches);
            }
        }
        finally
        {
            foreach (var batch in unstored.SelectMany(batches => batches))
            {
                pending.PutBack(batch);
            }
        }
    });

    private async Task CompactFullUnitsAsync(List<UnitBatch> stored)
    {
        stored.ForEach(batch => compactions.Record(batch.Unit, batch.Samples.Length, time.GetUtcNow()));
        foreach (var batch in stored.Where(batch => compactions.IsFull(batch.Unit)))
        {
            await CompactAsync(batch.Unit);
        }
    }

    private async Task CompactAsync(string unit)
    {
        await store.Housekeeping.RunAsync(session => HistoryWrites.Compact(session, unit, store.SetAside));
        compactions.RecordCompacted(unit);
    }

    private async Task<List<string>> ListUnitsToCompactAsync()
    {
        await writing.WaitAsync();
        try
        {
            return compactions.ListDueUnits(time.GetUtcNow());
        }
        finally
        {
            writing.Release();
        }
    }

    private async Task WhileWritingAsync(Func<Task> write)
    {
        await writing.WaitAsync();
        try
        {
            await write();
        }
        catch (FleetUnavailableException unavailable)
        {
            errors.Report(ErrorPlace.History, "History could not be stored, and will be tried again", unavailable);
        }
        finally
        {
            writing.Release();
        }
    }
}
