namespace Twin.Actors.Mirrors.Divergence;

/// <summary>Decides when one signal has stayed outside its band, or back inside it, for long enough to say so.</summary>
internal struct SignalWatch
{
    public const int Samples = 3;

    private int run;
    private DateTime since;

    /// <summary>Longer than a start-up that the samples did not show.</summary>
    public static TimeSpan Hold { get; } = TimeSpan.FromMilliseconds(250);

    public bool Diverged { get; set; }

    /// <summary>Whether the last sample was outside.</summary>
    public bool Outside { get; private set; }

    /// <summary>Returns true when <see cref="Diverged"/> changes.</summary>
    public bool Take(DateTime time, bool outside)
    {
        Outside = outside;
        (run, since) = outside == Diverged ? (0, time) : (run + 1, run == 0 ? time : since);
        if (run < Samples || time - since < Hold)
        {
            return false;
        }

        (Diverged, run) = (outside, 0);
        return true;
    }

    /// <summary>The signal cannot be judged now, so a run in either direction starts again.</summary>
    public void Skip() => (run, Outside) = (0, false);
}
