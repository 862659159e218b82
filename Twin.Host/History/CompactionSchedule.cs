using Twin.Actors.Chips;

namespace Twin.Host.History;

/// <summary>Says when a unit's fresh rows are to be compacted: after ten minutes, or sooner if it reports fast.</summary>
internal sealed class CompactionSchedule
{
    /// <summary>Compacting this many takes a few milliseconds, for which a command on SQLite has to wait.</summary>
    private const int MaxFreshSamples = 500;

    private const int IntervalSeconds = 600;

    private readonly Dictionary<string, FreshRows> freshByUnit = [];

    /// <summary>Notes that fresh samples of a unit have been stored.</summary>
    public void Record(string unit, int samples, DateTimeOffset now)
    {
        if (!freshByUnit.TryGetValue(unit, out var fresh))
        {
            // Each unit has its own second of the interval, so that a fleet is not compacted all at once.
            var ownSecond = (long)(Variation.DeriveSeed(0, unit) % IntervalSeconds);
            var secondsToWait = IntervalSeconds - ((now.ToUnixTimeSeconds() + ownSecond) % IntervalSeconds);
            fresh = new FreshRows(Samples: 0, DueAt: now.AddSeconds(secondsToWait));
        }

        freshByUnit[unit] = fresh with { Samples = fresh.Samples + samples };
    }

    public bool IsFull(string unit) => freshByUnit.GetValueOrDefault(unit).Samples >= MaxFreshSamples;

    public List<string> ListDueUnits(DateTimeOffset now) =>
        [.. freshByUnit.Where(entry => entry.Value.DueAt <= now).Select(entry => entry.Key)];

    public void RecordCompacted(string unit) => freshByUnit.Remove(unit);

    /// <summary>How many samples of a unit are in fresh rows, and when they are to be compacted at the latest.</summary>
    private readonly record struct FreshRows(int Samples, DateTimeOffset DueAt);
}
