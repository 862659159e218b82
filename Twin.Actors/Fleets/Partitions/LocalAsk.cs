using Akka.Actor;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>
/// Asks an actor of this process, and is the sender that takes its answer. Akka's Ask also gives each request an address in the
/// actor system, which only another node needs, and which costs a twentieth of a real unit's sample.
/// </summary>
internal sealed class LocalAsk : MinimalActorRef
{
    private readonly IInternalActorRef recipient;
    private readonly TaskCompletionSource<object> answer = new(TaskCreationOptions.RunContinuationsAsynchronously);

    private LocalAsk(IInternalActorRef recipient) => this.recipient = recipient;

    public override ActorPath Path => Provider.TempContainer.Path;

    public override IActorRefProvider Provider => recipient.Provider;

    /// <exception cref="TimeoutException">No answer came in time.</exception>
    public static Task<object> SendAsync(IActorRef recipient, object message, TimeSpan timeout)
    {
        var sender = new LocalAsk((IInternalActorRef)recipient);
        recipient.Tell(message, sender);
        return sender.answer.Task.WaitAsync(timeout);
    }

    protected override void TellInternal(object message, IActorRef sender) => answer.TrySetResult(message);
}
