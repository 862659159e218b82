using Twin.Actors.Mirrors;
using Twin.Actors.Mirrors.Intake;
using Twin.Host.Formats.Logs;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Mappings.Logs;

/// <summary>Gathers one unit's samples from a mapped log, dates those that have no date, and counts what is passed over.</summary>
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

    /// <summary>The time that the device ran before its last restart.</summary>
    private TimeSpan earlierUptime;
    private DateTime lastUptime;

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
                throw new InputException($"{place}: a log may hold at most {TelemetryLog.MaxSamples} samples; give its last part");
            }

            samples.Add(clocked.Sample with { Time = FindTime(clocked) });
        }
    }

    /// <summary>Counts a message, or a part of one, that could not be read.</summary>
    public void PassOver(string problem)
    {
        firstProblem ??= $"{place}: {problem}";
        problemCount++;
    }

    /// <summary>The samples in order of time. Those of one moment, such as a message for each signal, become one.</summary>
    public List<TelemetrySample> Finish(Action<string> warn)
    {
        if (samples.Count == 0)
        {
            var whose = chosenUnit is null ? "" : $" of {Spelling.Quote(chosenUnit)}";
            throw new InputException(firstProblem ?? $"{path}: the mapping finds no sample{whose} in the log");
        }

        if (firstProblem is not null)
        {
            warn(problemCount == 1 ? $"{firstProblem}; it is passed over" : $"{firstProblem}; it and {problemCount - 1} more are passed over");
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

        var moments = samples.GroupBy(sample => sample.Time).OrderBy(moment => moment.Key);
        return [.. moments.Select(moment => moment.Aggregate((earlier, later) => later.FillGapsFrom(earlier)))];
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

    private DateTime FindTime(ClockedSample clocked)
    {
        var time = clocked.Sample.Time;
        switch (clocked.Clock)
        {
            case SampleClock.Arrival:
                undatedCount += isArrivalInvented ? 1 : 0;
                return arrival;
            case SampleClock.Uptime:
                // An uptime that falls to less than half has begun again; a smaller step back is a sample out of order.
                if (time - DateTime.UnixEpoch < (lastUptime - DateTime.UnixEpoch) / 2)
                {
                    earlierUptime += lastUptime - DateTime.UnixEpoch;
                }

                lastUptime = time;
                return DateTime.MaxValue - time > earlierUptime ? time + earlierUptime : time;
            default:
                return time;
        }
    }
}
