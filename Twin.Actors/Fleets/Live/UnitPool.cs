using Akka.Actor;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// A partition's <see cref="UnitActor"/>s. Each unit keeps its own actor until the pool is full. Then an idle actor
/// is reused for another unit, and the unit that had it is passivated: only its checkpoint remains.
/// </summary>
internal sealed class UnitPool(IActorContext context)
{
    public const int Capacity = 32;

    /// <summary>Least recently used first.</summary>
    private readonly List<PooledActor> idle = [];

    private readonly Dictionary<IActorRef, PooledActor> busy = [];

    public int BusyCount => busy.Count;

    /// <summary>
    /// Sends the message to the unit's actor. If the unit has none, it is first loaded into a new or reused actor.
    /// </summary>
    public void StartAdvance(ScheduledUnit unit, Advance advance)
    {
        var channelCount = unit.Definition.Device.Chip.Drivers.Channels;
        var actor = TakeOwnActor(unit);
        if (actor is null || unit.IsActorStale)
        {
            actor ??= TakeActorToReuse(channelCount) ?? CreateActor();
            actor.Tell(unit.CreateActivationMessage());
        }

        busy.Add(actor, new PooledActor(actor, unit, channelCount));
        actor.Tell(advance);
    }

    /// <summary>Marks an actor that has just answered as idle, and returns the unit that waits for the answer.</summary>
    public ScheduledUnit? Release(IActorRef actor)
    {
        busy.Remove(actor, out var released);
        if (released is null)
        {
            return null;
        }

        idle.Add(released);
        return released.Unit;
    }

    /// <summary>Parts a unit from the actor that is running it, whose answer then goes to nobody.</summary>
    public void Disown(ScheduledUnit unit)
    {
        var pooled = busy.Values.First(candidate => candidate.Unit == unit);
        busy[pooled.Actor] = pooled with { Unit = null };
    }

    /// <summary>Forgets an actor that has stopped, and returns the unit that was waiting for its answer, if any.</summary>
    public ScheduledUnit? RemoveStopped(IActorRef actor)
    {
        idle.RemoveAll(pooled => pooled.Actor.Equals(actor));
        busy.Remove(actor, out var stopped);
        return stopped?.Unit;
    }

    private IActorRef? TakeOwnActor(ScheduledUnit unit)
    {
        for (var index = idle.Count - 1; index >= 0; index--)
        {
            if (idle[index].Unit == unit)
            {
                return TakeIdleActor(index);
            }
        }

        return null;
    }

    /// <summary>
    /// Takes an actor with the same number of channels, whose block actors can be reused. Null while the pool has room, or if
    /// there is no such actor.
    /// </summary>
    private IActorRef? TakeActorToReuse(int channelCount)
    {
        if (idle.Count + busy.Count < Capacity)
        {
            return null;
        }

        // A crowd of heartbeats then goes through a few actors, which stay in the CPU's cache, and evicts no busy unit.
        for (var index = idle.Count - 1; index >= 0; index--)
        {
            if (idle[index].ChannelCount == channelCount && idle[index].Unit is null or { IsAtRest: true })
            {
                return TakeIdleActor(index);
            }
        }

        for (var index = 0; index < idle.Count; index++)
        {
            if (idle[index].ChannelCount == channelCount)
            {
                return TakeIdleActor(index);
            }
        }

        return null;
    }

    private IActorRef TakeIdleActor(int index)
    {
        var actor = idle[index].Actor;
        idle.RemoveAt(index);
        return actor;
    }

    private IActorRef CreateActor() => context.Watch(context.ActorOf(UnitActor.Props));

    /// <summary>An actor, and the unit whose state it holds, if that still wants it.</summary>
    private sealed record PooledActor(IActorRef Actor, ScheduledUnit? Unit, int ChannelCount);
}
