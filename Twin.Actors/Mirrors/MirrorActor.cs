using Akka.Actor;

namespace Twin.Actors.Mirrors;

/// <summary>One real unit.</summary>
internal sealed class MirrorActor(MirrorOpening opening) : UntypedActor
{
    /// <param name="diagnostician">The node's one <see cref="Diagnostician"/>.</param>
    public static Props Props(MirrorOpening opening, IActorRef diagnostician) => Akka.Actor.Props.Create(() => new MirrorActor(opening));

    protected override void PreStart() => Update(UpdateCause.Opened);

    protected override void OnReceive(object message) => Update(message switch
    {
        TelemetrySample => UpdateCause.Sample,
        FellSilent => UpdateCause.Silence,
        _ => UpdateCause.Reflected,
    });

    private void Update(UpdateCause cause)
    {
        var state = new UnitState
        {
            Chip = opening.Model.Chip.Name,
            Source = UnitSource.Real,
            Seq = opening.Seq,
            Health = Health.Offline,
            Inputs = opening.Inputs,
            Channels = [],
            Protections = [],
            Faults = [],
        };
        Context.Parent.Tell(new MirrorUpdate(opening.Unit, cause, [], state, null));
    }
}
