using Akka.Actor;
using Akka.Dispatch;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Live;

/// <summary>Tells a partition the answer to one of its runs.</summary>
/// <param name="Answer">An <see cref="AdvanceResult"/> or an <see cref="AdvanceFailed"/>.</param>
internal sealed record UnitRunEnded(UnitRun Run, object Answer);

/// <summary>
/// One run of a unit. It waits for a thread, loads the unit into an actor of the <see cref="UnitPool"/>, and is the sender that
/// takes the actor's answer to the partition.
/// </summary>
internal sealed class UnitRun(ScheduledUnit unit, Advance advance, UnitPool pool, IActorRef partition)
    : MinimalActorRef, IRunnable
{
    private readonly object activation = unit.CreateActivationMessage();
    private readonly int channelCount = unit.Definition.Device.Chip.Drivers.Channels;
    private IActorRef actor = ActorRefs.Nobody;

    /// <summary>The actor is free once it has answered, and this thread has left it. A new actor answers on another.</summary>
    private int stepsUntilFree = 2;

    /// <summary>Null once the unit no longer wants the answer. Only the partition's actor may touch it.</summary>
    public ScheduledUnit? Unit { get; set; } = unit;

    public override ActorPath Path => Provider.TempContainer.Path;

    public override IActorRefProvider Provider => pool.ActorProvider;

    public void Run()
    {
        try
        {
            actor = pool.Take(channelCount);
        }
        catch (InvalidOperationException problem)
        {
            partition.Tell(new UnitRunEnded(this, new AdvanceFailed(problem.Message)), ActorRefs.NoSender);
            return;
        }

        actor.Tell(activation, this);
        actor.Tell(advance, this);
        FinishStep();
    }

    void IThreadPoolWorkItem.Execute() => Run();

    protected override void TellInternal(object message, IActorRef sender)
    {
        partition.Tell(new UnitRunEnded(this, message), ActorRefs.NoSender);
        FinishStep();
    }

    private void FinishStep()
    {
        var stepsLeft = Interlocked.Decrement(ref stepsUntilFree);
        if (stepsLeft == 0)
        {
            pool.GiveBack(channelCount, actor);
        }
    }
}
