using Akka.Actor;

namespace Twin.Actors.Fleets.Live;

/// <summary>A message for a unit, with the actor that waits for its answer.</summary>
/// <param name="ReceivedNs">When the message arrived, on the partition's clock (see <see cref="PartitionContext"/>).</param>
internal sealed record UnitRequest(UnitMessage Message, IActorRef Sender, long ReceivedNs);
