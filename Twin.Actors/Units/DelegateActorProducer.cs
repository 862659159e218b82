using Akka.Actor;

namespace Twin.Actors.Units;

/// <summary>Makes an actor without reflection, which matters when a fleet creates half a million actors.</summary>
internal sealed class DelegateActorProducer(Func<ActorBase> create, Type actorType) : IIndirectActorProducer
{
    public Type ActorType => actorType;

    public static Props CreateProps<TActor>(Func<TActor> create, string dispatcher)
        where TActor : ActorBase => Props.CreateBy(new DelegateActorProducer(create, typeof(TActor))).WithDispatcher(dispatcher);

    public ActorBase Produce() => create();

    public void Release(ActorBase actor)
    {
        // There is no container to give it back to.
    }
}
