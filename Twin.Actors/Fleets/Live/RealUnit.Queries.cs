using Akka.Actor;
using Twin.Actors.Mirrors;

namespace Twin.Actors.Fleets.Live;

// Queries of the state, and heartbeats. The mirror answers them in order.
internal sealed partial class RealUnit
{
    /// <summary>One entry for each <see cref="GetMirrorState"/> not yet answered. A null entry is a heartbeat's.</summary>
    private Queue<UnitRequest?>? stateQueries;

    /// <param name="request">Null for a heartbeat, which only has the state published.</param>
    private void QueryMirrorState(UnitRequest? request)
    {
        if (!HasMirror)
        {
            request?.Sender.Tell(CreateNoMirrorResult());
            return;
        }

        stateQueries ??= [];
        stateQueries.Enqueue(request);
        mirror.Tell(new GetMirrorState());
    }

    private void AnswerOldestQuery(UnitState state)
    {
        var request = stateQueries?.Dequeue();
        if (request is not null)
        {
            Partition.Commits.Answer(Id, request.Sender, state);
        }
    }

    /// <summary>Empties the queue of queries, and gives those for which someone is waiting.</summary>
    private List<UnitRequest> TakeStateQueries()
    {
        var requests = stateQueries?.OfType<UnitRequest>().ToList() ?? [];
        stateQueries = null;
        return requests;
    }
}
