using Twin.Actors.Units;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>Merges a scenario's steps and captures into one stream in order of time. At one moment, steps come first.</summary>
internal sealed class CommandFeed : IDisposable
{
    /// <summary>
    /// A slice (one request to the unit) ends after this many commands, so that a long capture is never all in memory.
    /// </summary>
    private const int CommandsPerSlice = 4096;

    private readonly List<IEnumerator<TimedCommand>> sources = [];

    /// <summary>The index of each source that has a command left, in order of that command's time.</summary>
    private readonly PriorityQueue<int, (long AtNs, int Source)> nextSources = new();

    public CommandFeed(Scenario scenario)
    {
        sources.Add(scenario.Steps.AsEnumerable().GetEnumerator());
        foreach (var capture in scenario.Captures)
        {
            sources.Add(capture.Inputs.ReadCommands(capture.AtNs).GetEnumerator());
        }

        for (var source = 0; source < sources.Count; source++)
        {
            QueueNextCommand(source);
        }
    }

    /// <summary>
    /// Takes the commands up to <paramref name="untilNs"/>, or up to an earlier time if there are too many. Commands with the
    /// same time always stay in one slice.
    /// </summary>
    public Advance TakeSlice(long untilNs)
    {
        var commands = ImmutableArray.CreateBuilder<TimedCommand>();
        var endNs = untilNs;
        while (nextSources.TryPeek(out var source, out var next) && next.AtNs <= endNs)
        {
            nextSources.Dequeue();
            commands.Add(sources[source].Current);
            if (commands.Count == CommandsPerSlice)
            {
                endNs = next.AtNs;
            }

            QueueNextCommand(source);
        }

        return new Advance(endNs) { Commands = commands.DrainToImmutable() };
    }

    public void Dispose() => sources.ForEach(source => source.Dispose());

    private void QueueNextCommand(int source)
    {
        var hasNext = sources[source].MoveNext();
        if (hasNext)
        {
            nextSources.Enqueue(source, (sources[source].Current.AtNs, source));
        }
    }
}
