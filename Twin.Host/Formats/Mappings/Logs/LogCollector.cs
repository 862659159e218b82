using Twin.Actors.Mirrors.Intake;
using Twin.Host.Formats.Logs;

namespace Twin.Host.Formats.Mappings.Logs;

/// <summary>
/// Gathers one unit's samples from a mapped log, dates those that have no date, and counts what is passed over.
/// </summary>
/// <param name="chosenUnit">The unit to keep; null if the log must hold only one.</param>
internal sealed class LogCollector(string path, string? chosenUnit)
{
    private readonly List<TelemetrySample> samples = [];
    private readonly DropTally drops = new();

    private string place = "";
    private string? unit;

    /// <summary>The present message's arrival. In a log that gives none, messages are a second apart.</summary>
    private DateTime arrival = DateTime.UnixEpoch;
    private bool isArrivalInvented;
    private long undatedCount;

    private string? firstProblem;
    private long problemCount;

    public bool IsWanted(string id) => chosenUnit is null || id == chosenUnit || id == MappingFile.UnnamedUnit;

    /// <returns>When the message is taken to have arrived.</returns>
    public DateTime BeginMessage(string messagePlace, DateTime? loggedArrival)
    {
        place = messagePlace;
        isArrivalInvented = loggedArrival is null;
        arrival = loggedArrival ?? (samples.Count == 0 ? DateTime.UnixEpoch : samples[^1].Time.AddSeconds(1));
        return arrival;
    }

    public void Add(string id, TelemetryReport report)
    {
        if (!report.Samples.IsEmpty && id != MappingFile.UnnamedUnit)
        {
            CheckIsSameUnit(id);
        }

        foreach (var dropped in report.Dropped)
        {
            drops.Add(dropped);
        }

        foreach (var clocked in report.Samples)
        {
            if (samples.Count == TelemetryLog.MaxSamples)
            {
                throw new InputException($"{place}: a log may hold at most {TelemetryLog.MaxSamples} samples");
            }

            var isUndated = clocked.Clock == SampleClock.Arrival;
            undatedCount += isUndated && isArrivalInvented ? 1 : 0;
            samples.Add(isUndated ? clocked.Sample with { Time = arrival } : clocked.Sample);
        }
    }

    /// <summary>Counts a message, or a part of one, that could not be read.</summary>
    public void PassOver(string problem)
    {
        firstProblem ??= $"{place}: {problem}";
        problemCount++;
    }

    /// <summary>Warns of all that was passed over, and gives the samples in the order of the log.</summary>
    public List<TelemetrySample> Finish(Action<string> warn)
    {
        if (samples.Count == 0)
        {
            var whose = chosenUnit is null ? "" : $" of {Spelling.Quote(chosenUnit)}";
            throw new InputException(firstProblem ?? $"{path}: the mapping finds no sample{whose} in the log");
        }

        if (firstProblem is not null)
        {
            var passedOver = problemCount == 1 ? "it is" : $"it and {problemCount - 1} more are";
            warn($"{firstProblem}; {passedOver} passed over");
        }

        foreach (var (_, key, reason, count) in drops.Entries)
        {
            var times = count == 1 ? "once" : $"{count} times";
            warn($"{path}: passed over {(key is null or "" ? "something" : key)} {times}: {reason}");
        }

        if (undatedCount > 0)
        {
            warn($"{path}: {undatedCount} samples have no time, so each message is taken to come a second after the last");
        }

        return samples;
    }

    private void CheckIsSameUnit(string id)
    {
        unit ??= id;
        if (unit != id)
        {
            throw new InputException(
                $"{place}: this sample is of {Spelling.Quote(id)}, and those before it of {Spelling.Quote(unit)}; "
                + "pick one with --unit");
        }
    }
}
