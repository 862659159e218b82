using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Twin.Actors.Mirrors;
using Twin.Actors.Mirrors.Divergence;
using Twin.Host.History;
using Twin.Host.Storage;
using Twin.Tests.Support;

namespace Twin.Tests.History;

/// <summary>
/// Storing, thinning and reading a real unit's readings, on either database. Expected values are worked by hand.
/// </summary>
public abstract class HistoryStoreTests
{
    private const string Unit = "rig-1";

    private static readonly DateTime Midnight = new(2026, 3, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [SkippableFact]
    public async Task A_spike_survives_thinning_and_the_samples_round_an_incident_stay_whole()
    {
        using var rig = new HistoryRig(await CreateEmptyStoreAsync(), new HistoryOptions());

        // Three hours at 24 V, every 10 s. One sample at 00:30:20 is 30 V, and a FAIL comes at 02:15:00.
        for (var seconds = 0; seconds < 3 * 3600; seconds += 10)
        {
            rig.Add(Midnight.AddSeconds(seconds), volts: seconds == 1820 ? 30 : 24, isIncident: seconds == 8100);
        }

        await rig.SettleAtAsync(Midnight.AddDays(2));
        var spikeMinute = Assert.Single(await rig.ReadAsync(Midnight.AddMinutes(30), Midnight.AddSeconds(1859), Second));
        Assert.Equal((24, 25, 30), (spikeMinute.Min, spikeMinute.Mean, spikeMinute.Max));

        await rig.SettleAtAsync(Midnight.AddDays(30));
        var spikeHour = Assert.Single(await rig.ReadAsync(Midnight, Midnight.AddMinutes(59), Second));
        Assert.Equal((24, 30), (spikeHour.Min, spikeHour.Max));
        Assert.Equal(24 + (6.0 / 360), spikeHour.Mean, tolerance: 1e-5);
        Assert.Equal((23.4, 22, 25), (spikeHour.Expected, spikeHour.Low, spikeHour.High));

        // Five minutes on each side, every 10 s, both ends included.
        var roundIncident = await rig.ReadAsync(Midnight.AddSeconds(7800), Midnight.AddSeconds(8400), Second);
        Assert.Equal(61, roundIncident.Count);
    }

    [SkippableTheory]
    [InlineData(60)]
    [InlineData(600)]
    [InlineData(3600)]
    [InlineData(86_400)]
    public async Task Compaction_changes_no_answer_even_where_the_range_cuts_a_bucket(int stepSeconds)
    {
        using var rig = new HistoryRig(await CreateEmptyStoreAsync(), new HistoryOptions());
        var step = TimeSpan.FromSeconds(stepSeconds);
        var from = Midnight.AddSeconds(1234);
        var to = Midnight.AddSeconds(12_345);

        // The voltage is the time in seconds, so a point's extremes are its first and last sample.
        var times = Enumerable.Range(0, 400).Select(index => index * 37).ToList();
        var expected = times.Where(seconds => seconds is >= 1234 and <= 12_345)
            .GroupBy(seconds => seconds / stepSeconds)
            .Select(span => (Midnight + (span.Key * step), (double)span.Min(), span.Average(), (double)span.Max()))
            .ToList();

        times.ForEach(seconds => rig.Add(Midnight.AddSeconds(seconds), volts: seconds));
        var whileFresh = await rig.ReadAsync(from, to, step);
        await rig.SettleAtAsync(Midnight.AddHours(6));
        var compacted = await rig.ReadAsync(from, to, step);

        Assert.Equal(0, await rig.CountRowsAsync(HistoryTier.Fresh));
        Assert.Equal(expected, whileFresh.Select(point => (point.Time, point.Min, point.Mean, point.Max)));
        Assert.Equal(expected, compacted.Select(point => (point.Time, point.Min, point.Mean, point.Max)));
    }

    [SkippableFact]
    public async Task The_number_of_rows_levels_off()
    {
        var options = new HistoryOptions { Retention = TimeSpan.FromDays(3), SamplesKeptFor = Hour };
        using var rig = new HistoryRig(await CreateEmptyStoreAsync(), options);
        var rowCounts = new List<long>();
        for (var day = 0; day < 6; day++)
        {
            for (var hour = 0; hour < 24; hour++)
            {
                rig.Add(Midnight.AddDays(day).AddHours(hour), volts: 24, isIncident: hour == 12);
            }

            await rig.SettleAtAsync(Midnight.AddDays(day + 1));
            rowCounts.Add(await rig.CountRowsAsync(tier: null));
        }

        // A day adds its own row, 24 hours of minutes, and the incident's samples. The last hour's samples are there too.
        Assert.Equal([27, 53, 79, 79, 79, 79], rowCounts);
        Assert.Empty(await rig.ReadAsync(Midnight, Midnight.AddDays(2), Minute));
    }

    [SkippableFact]
    public async Task A_sample_that_is_stored_again_after_a_commit_in_doubt_counts_once()
    {
        using var rig = new HistoryRig(await CreateEmptyStoreAsync(), new HistoryOptions());
        rig.Add(Midnight, volts: 30);
        await rig.ReadAsync(Midnight, Midnight + Minute, Minute);

        rig.Add(Midnight, volts: 30);
        rig.Add(Midnight + Second, volts: 24);

        Assert.Equal(27, Assert.Single(await rig.ReadAsync(Midnight, Midnight + Minute, Minute)).Mean);
        await rig.SettleAtAsync(Midnight.AddDays(2));
        Assert.Equal(27, Assert.Single(await rig.ReadAsync(Midnight, Midnight + Minute, Minute)).Mean);
    }

    private protected abstract Task<StorageOptions> CreateEmptyStoreAsync();

    /// <summary>The recorder, the sweeper and the reader on one store, with a clock that the test moves.</summary>
    private sealed class HistoryRig : IDisposable
    {
        private readonly FakeTimeProvider time = new(Midnight);
        private readonly JournalStore store;
        private readonly HistoryRecorder recorder;
        private readonly HistorySweeper sweeper;

        public HistoryRig(StorageOptions storage, HistoryOptions options)
        {
            store = JournalStore.Open(storage, NullLogger.Instance);
            recorder = new HistoryRecorder(store, time, QuietErrors.Create(), NullLogger<HistoryRecorder>.Instance);
            sweeper = new HistorySweeper(store, options, time, QuietErrors.Create());
        }

        public void Add(DateTime at, double volts, bool isIncident = false)
        {
            SignalReading[] readings = [new("vcc", 12), new("vout", volts, Expected: 23.4, new SignalBand(22, 25))];
            recorder.Add(Unit, new SampleReadings(at, [.. readings]), isIncident);
        }

        /// <summary>Stores what waits, moves the clock, compacts and sweeps.</summary>
        public async Task SettleAtAsync(DateTime now)
        {
            await recorder.TickAsync();
            time.SetUtcNow(now);
            await recorder.TickAsync();
            await sweeper.SweepAsync(CancellationToken.None);
        }

        public async Task<List<HistoryPoint>> ReadAsync(DateTime from, DateTime to, TimeSpan step)
        {
            await recorder.FlushAsync(Unit);
            var query = new HistoryQuery(from, to, step, new HashSet<string> { "vout" });
            var series = await new StoredHistory(store).ReadAsync(Unit, query);
            return series.GetOrAdd("vout").ConvertAll(HistoryPoint.FromBucket);
        }

        public Task<long> CountRowsAsync(HistoryTier? tier)
        {
            var condition = tier is null ? "" : $" WHERE tier = {tier.Number}";
            return store.Reader.RunAsync(session => session.QueryNumber($"SELECT COUNT(*) FROM twin_readings{condition}") ?? 0);
        }

        public void Dispose()
        {
            sweeper.Dispose();
            recorder.Dispose();
            store.Dispose();
        }
    }
}
