using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Twin.Host.Benchmark;

/// <summary>What the machine does with no twin involved. A figure is comparable between runs only beside these.</summary>
internal static class Baselines
{
    private const int YardstickRounds = 5;
    private const int YardstickSteps = 2_000_000;

    /// <summary>8 MB, so that the memory's speed counts as well as the core's.</summary>
    private const int YardstickCells = 1 << 20;

    private const int DelayProbes = 100;
    private const int PageBytes = 4096;

    /// <summary>The time of a fixed piece of work on one core: the median of a few rounds.</summary>
    public static double MeasureYardstickMs()
    {
        var cells = new double[YardstickCells];
        var roundsMs = new List<double>();
        for (var round = 0; round < YardstickRounds; round++)
        {
            Array.Fill(cells, 1);
            var startedAt = Stopwatch.GetTimestamp();
            DoYardstickWork(cells);
            roundsMs.Add(Stopwatch.GetElapsedTime(startedAt).TotalMilliseconds);
        }

        return Math.Round(roundsMs.Order().ElementAt(YardstickRounds / 2), 1);
    }

    /// <summary>An event is stored and then published, so it cannot be less late than these two delays together.</summary>
    public static async Task<LoadBaseline> MeasureForLoadAsync(BenchStage stage)
    {
        var roundTripsMs = new List<double>();
        for (var probe = 0; probe < DelayProbes; probe++)
        {
            var roundTrip = await stage.Client.MeasureRoundTripAsync();
            roundTripsMs.Add(roundTrip.TotalMilliseconds);
        }

        var writesMs = MeasureSyncedWritesMs(stage.Folder);
        return new LoadBaseline(MeasureYardstickMs(), Percentiles.Compute(writesMs), Percentiles.Compute(roundTripsMs));
    }

    private static List<double> MeasureSyncedWritesMs(string folder)
    {
        using var file = File.OpenHandle(Path.Combine(folder, "synced"), FileMode.Create, FileAccess.Write);
        var page = new byte[PageBytes];
        var writesMs = new List<double>();
        for (var probe = 0; probe < DelayProbes; probe++)
        {
            var startedAt = Stopwatch.GetTimestamp();
            RandomAccess.Write(file, page, fileOffset: probe * PageBytes);
            RandomAccess.FlushToDisk(file);
            writesMs.Add(Stopwatch.GetElapsedTime(startedAt).TotalMilliseconds);
        }

        return writesMs;
    }

    /// <summary>
    /// Arithmetic on scattered cells, which a linear congruential generator picks. Never change it, or figures of different
    /// releases can no longer be compared.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void DoYardstickWork(double[] cells)
    {
        var state = 1u;
        var value = 0.5;
        for (var step = 0; step < YardstickSteps; step++)
        {
            state = (state * 1_664_525) + 1_013_904_223;
            var index = (state >> 8) % YardstickCells;
            value = Math.Sqrt((value + cells[index]) / (value + 2));
            cells[index] = value;
        }
    }
}
