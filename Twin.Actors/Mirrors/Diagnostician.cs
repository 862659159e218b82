using Akka.Actor;

namespace Twin.Actors.Mirrors;

/// <summary>Diagnoses the real units of one node, one at a time.</summary>
internal sealed class Diagnostician : UntypedActor
{
    public static Props Props { get; } = Props.Create<Diagnostician>();

    protected override void OnReceive(object message) => Unhandled(message);
}
