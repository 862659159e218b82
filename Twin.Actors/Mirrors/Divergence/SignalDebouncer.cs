namespace Twin.Actors.Mirrors.Divergence;

/// <summary>Decides when one signal has stayed outside its band, or back inside it, for long enough to report it.</summary>
internal struct SignalDebouncer
{
    /// <summary>A change needs this many samples in a row, spanning at least <see cref="MinDuration"/>.</summary>
    public const int MinSamples = 3;

    // The samples in a row that contradict IsDiverged, and the time of the first of them.
    private int contrarySamples;
    private DateTime contrarySince;

    /// <summary>Longer than a start-up that fell between two samples.</summary>
    public static TimeSpan MinDuration { get; } = TimeSpan.FromMilliseconds(250);

    public bool IsDiverged { get; set; }

    /// <summary>Whether the last sample was outside the band.</summary>
    public bool IsOutside { get; private set; }

    /// <summary>Takes one sample, and returns whether it changed <see cref="IsDiverged"/>.</summary>
    public bool Update(DateTime time, bool isOutside)
    {
        IsOutside = isOutside;
        if (isOutside == IsDiverged)
        {
            contrarySamples = 0;
            return false;
        }

        if (contrarySamples == 0)
        {
            contrarySince = time;
        }

        contrarySamples++;
        if (contrarySamples < MinSamples || time - contrarySince < MinDuration)
        {
            return false;
        }

        IsDiverged = isOutside;
        contrarySamples = 0;
        return true;
    }

    /// <summary>Takes a sample in which the signal cannot be compared. The count starts again.</summary>
    public void Skip()
    {
        contrarySamples = 0;
        IsOutside = false;
    }
}
