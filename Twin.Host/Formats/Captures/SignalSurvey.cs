namespace Twin.Host.Formats.Captures;

/// <summary>What one pass over a signal finds: how many readings it has, their extremes and the time of the last.</summary>
internal sealed class SignalSurvey
{
    public long Count { get; private set; }

    public CaptureReading Lowest { get; private set; }

    public CaptureReading Highest { get; private set; }

    public long LastNs { get; private set; }

    /// <summary>It takes two values at most, as a logic analyser's channel does.</summary>
    public bool IsTwoValued { get; private set; } = true;

    /// <summary>Surveys one signal.</summary>
    public static SignalSurvey FromReadings(IEnumerable<CaptureReading> readings) => FromReadings(readings, signalCount: 1)[0];

    /// <summary>Surveys several signals in one pass. The result is indexed by <see cref="CaptureReading.Signal"/>.</summary>
    public static SignalSurvey[] FromReadings(IEnumerable<CaptureReading> readings, int signalCount)
    {
        SignalSurvey[] surveys = [.. Enumerable.Range(0, signalCount).Select(_ => new SignalSurvey())];
        foreach (var reading in readings)
        {
            surveys[reading.Signal].Add(reading);
        }

        return surveys;
    }

    private void Add(CaptureReading reading)
    {
        var hasTwoValues = Lowest.Value != Highest.Value;
        var isNewValue = reading.Value != Lowest.Value && reading.Value != Highest.Value;
        if (hasTwoValues && isNewValue)
        {
            IsTwoValued = false;
        }

        if (Count == 0 || reading.Value < Lowest.Value)
        {
            Lowest = reading;
        }

        if (Count == 0 || reading.Value > Highest.Value)
        {
            Highest = reading;
        }

        LastNs = reading.Ns;
        Count++;
    }
}
