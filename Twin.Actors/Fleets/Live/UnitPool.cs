using Akka.Actor;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// A partition's unit actors. Each unit keeps its own until there are too many; then the one that has been still for longest is
/// passivated, and its actors go on as another. A passivated unit is only its checkpoint.
/// </summary>
internal sealed class UnitPool(IActorContext context)
{
    public const int Capacity = 32;

    /// <summary>Least recently used first.</summary>
    private readonly List<Seat> idle = [];
    private readonly Dictionary<IActorRef, Seat> busy = [];

    public int Busy => busy.Count;

    public void Advance(SimulatedUnit unit, Advance advance)
    {
        var index = idle.FindLastIndex(seat => seat.Unit == unit);
        var (resident, channels) = (index >= 0, unit.Definition.Device.Chip.Drivers.Channels);
        if (!resident && idle.Count + busy.Count >= Capacity)
        {
            // One with as many channels has the right blocks already.
            index = idle.FindIndex(seat => seat.Channels == channels);
        }

        var actor = index < 0 ? context.Watch(context.ActorOf(UnitActor.Props)) : idle[index].Actor;
        if (index >= 0)
        {
            idle.RemoveAt(index);
        }

        if (!resident)
        {
            actor.Tell(unit.Opening);
        }

        busy.Add(actor, new Seat(actor, unit, channels));
        actor.Tell(advance);
    }

    /// <summary>The unit that an actor has just answered for.</summary>
    public SimulatedUnit? Answered(IActorRef actor)
    {
        if (busy.Remove(actor, out var seat))
        {
            idle.Add(seat);
        }

        return seat?.Unit;
    }

    /// <summary>Forgets an actor that has stopped, and gives the unit that was waiting for it.</summary>
    public SimulatedUnit? Lost(IActorRef actor)
    {
        idle.RemoveAll(seat => seat.Actor.Equals(actor));
        return busy.Remove(actor, out var seat) ? seat.Unit : null;
    }

    private sealed record Seat(IActorRef Actor, SimulatedUnit Unit, int Channels);
}
