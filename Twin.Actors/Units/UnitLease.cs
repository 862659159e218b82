using System.Collections.Concurrent;
using Akka.Actor;

namespace Twin.Actors.Units;

/// <summary>
/// The exclusive use of one pooled unit actor. Disposing of it gives the actor back to the <see cref="UnitEngine"/>.
/// </summary>
internal sealed class UnitLease(IActorRef unit, ConcurrentBag<IActorRef> idleUnits) : IDisposable
{
    private bool isReturned;

    /// <exception cref="InvalidOperationException">A block threw.</exception>
    public async Task<AdvanceResult> AdvanceAsync(Advance request, CancellationToken cancellation = default)
    {
        var answer = await unit.Ask(request, cancellation).ConfigureAwait(false);
        if (answer is not AdvanceResult result)
        {
            throw new InvalidOperationException($"The unit could not advance: {answer}");
        }

        return result;
    }

    public void Dispose()
    {
        if (!isReturned)
        {
            isReturned = true;
            idleUnits.Add(unit);
        }
    }
}
