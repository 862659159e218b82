using Twin.Actors.Mirrors;
using Twin.Host.Storage;

namespace Twin.Host.History;

/// <summary>A sample that waits to be stored. There may be a million, so it holds only what a bucket needs.</summary>
internal readonly struct PendingSample
{
    private const int ValuesPerSignal = 4;

    /// <summary>Shared with the unit's sample before, if that has the same.</summary>
    private readonly string[] signals;

    /// <summary>For each signal: what was measured, what was expected, and the two ends of the band.</summary>
    private readonly float[] values;

    /// <param name="previous">The unit's last waiting sample, if it has one.</param>
    public PendingSample(SampleReadings sample, bool isIncident, PendingSample? previous)
    {
        var readings = sample.Readings;
        TimeUs = JournalSchema.ToUnixMicroseconds(sample.Time);
        IsIncident = isIncident;
        signals = previous is { } last && last.HasSignalsOf(readings) ? last.signals : [.. readings.Select(each => each.Signal)];
        values = new float[ValuesPerSignal * readings.Length];
        for (var index = 0; index < readings.Length; index++)
        {
            var bucket = Bucket.FromReading(TimeUs, readings[index]);
            var own = GetValues(index);
            own[0] = bucket.Mean;
            own[1] = bucket.Expected;
            own[2] = bucket.Low;
            own[3] = bucket.High;
        }
    }

    /// <summary>Microseconds since 1970.</summary>
    public long TimeUs { get; }

    public bool IsIncident { get; }

    public void AddTo(SignalSeries series)
    {
        for (var index = 0; index < signals.Length; index++)
        {
            var own = GetValues(index);
            var measured = own[0];
            var bucket = new Bucket(TimeUs, Count: 1, measured, measured, measured, Expected: own[1], Low: own[2], High: own[3]);
            series.GetOrAdd(signals[index]).Add(bucket);
        }
    }

    private Span<float> GetValues(int signalIndex) => values.AsSpan(ValuesPerSignal * signalIndex, ValuesPerSignal);

    private bool HasSignalsOf(ImmutableArray<SignalReading> readings)
    {
        var isSame = signals.Length == readings.Length;
        for (var index = 0; isSame && index < signals.Length; index++)
        {
            isSame = signals[index] == readings[index].Signal;
        }

        return isSame;
    }
}
