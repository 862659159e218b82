namespace Twin.Host.Formats.Captures;

/// <summary>What one pass over a signal finds.</summary>
internal sealed class SignalSurvey
{
    public long Count { get; private set; }

    public CaptureReading Lowest { get; private set; }

    public CaptureReading Highest { get; private set; }

    public long LastNs { get; private set; }

    /// <summary>It takes two values at most, as a logic analyser's channel does.</summary>
    public bool TwoValued { get; private set; } = true;

    public static SignalSurvey Of(IEnumerable<CaptureReading> readings) => Of(readings, 1)[0];

    public static SignalSurvey[] Of(IEnumerable<CaptureReading> readings, int signals)
    {
        SignalSurvey[] surveys = [.. Enumerable.Range(0, signals).Select(_ => new SignalSurvey())];
        foreach (var reading in readings)
        {
            surveys[reading.Signal].Add(reading);
        }

        return surveys;
    }

    private void Add(CaptureReading reading)
    {
        TwoValued &= Lowest.Value == Highest.Value || reading.Value == Lowest.Value || reading.Value == Highest.Value;
        Lowest = Count == 0 || reading.Value < Lowest.Value ? reading : Lowest;
        Highest = Count == 0 || reading.Value > Highest.Value ? reading : Highest;
        LastNs = reading.Ns;
        Count++;
    }
}
