using Akka.Actor;

namespace Twin.Actors.Units;

/// <summary>One backlight unit. It takes <see cref="Begin"/>, <see cref="Resume"/> and <see cref="Advance"/>, in order.</summary>
internal sealed class UnitActor : UntypedActor
{
    public static Props Props { get; } = Props.Create<UnitActor>();

    protected override void OnReceive(object message)
    {
        if (message is Advance)
        {
            Sender.Tell(new AdvanceFailed("the unit has no blocks"));
        }
    }
}
