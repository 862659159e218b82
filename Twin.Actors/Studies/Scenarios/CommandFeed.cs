using Twin.Actors.Units;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>A scenario's steps and captures as one stream in order of time. At the same moment, steps come first.</summary>
internal sealed class CommandFeed : IDisposable
{
    private const int SliceLength = 4096;

    private readonly List<IEnumerator<TimedCommand>> sources = [];
    private readonly PriorityQueue<int, (long AtNs, int Source)> heads = new();

    public CommandFeed(Scenario scenario)
    {
        sources.Add(scenario.Steps.AsEnumerable().GetEnumerator());
        sources.AddRange(scenario.Captures.Select(capture => capture.Stimulus.Commands(capture.AtNs).GetEnumerator()));
        for (var source = 0; source < sources.Count; source++)
        {
            Pull(source);
        }
    }

    /// <summary>
    /// The commands up to a moment; or, when they are many, up to an earlier one. A moment's commands stay together.
    /// </summary>
    public Advance Take(long untilNs)
    {
        var commands = ImmutableArray.CreateBuilder<TimedCommand>();
        while (heads.TryPeek(out var source, out var next) && next.AtNs <= untilNs)
        {
            heads.Dequeue();
            commands.Add(sources[source].Current);
            untilNs = commands.Count == SliceLength ? next.AtNs : untilNs;
            Pull(source);
        }

        return new Advance(untilNs) { Commands = commands.DrainToImmutable() };
    }

    public void Dispose() => sources.ForEach(source => source.Dispose());

    private void Pull(int source)
    {
        if (sources[source].MoveNext())
        {
            heads.Enqueue(source, (sources[source].Current.AtNs, source));
        }
    }
}
