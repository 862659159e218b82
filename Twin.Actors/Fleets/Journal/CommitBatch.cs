using Akka.Actor;

namespace Twin.Actors.Fleets.Journal;

/// <summary>What one commit stores, and the states and answers that are held back until it is stored.</summary>
internal sealed class CommitBatch
{
    /// <summary>Whether there is a reason to commit: something to store, or something that waits for a commit.</summary>
    public bool NeedsCommit { get; private set; }

    /// <summary>Whether it has anything but background work.</summary>
    public bool IsUrgent { get; private set; }

    /// <summary>The units that have changed, by id.</summary>
    public Dictionary<string, IJournaledUnit> Units { get; } = [];

    /// <summary>The ids of those <see cref="Units"/> that were added, redefined or removed.</summary>
    public HashSet<string> RevisedIds { get; } = [];

    public List<UnreadableUnit> RemovedUnreadableUnits { get; } = [];

    public List<UnitEvent> Events { get; } = [];

    public List<CommandRecord> Commands { get; } = [];

    /// <summary>The newest state of each unit, by id. Null stands for a unit that was removed.</summary>
    public Dictionary<string, UnitState?> HeldStates { get; } = [];

    public List<(IActorRef Sender, object Answer)> HeldAnswers { get; } = [];

    /// <summary>Once this batch's states are out, every unit has published its first.</summary>
    public bool EndsStart { get; set; }

    /// <param name="canWait">The reason is background work, which may wait for more of its kind.</param>
    public void RequestCommit(bool canWait = false)
    {
        NeedsCommit = true;
        IsUrgent |= !canWait;
    }

    /// <summary>Whether the batch stores the unit, or holds back a state of it.</summary>
    public bool Involves(string unit) => Units.ContainsKey(unit) || HeldStates.ContainsKey(unit);

    public void SendHeldAnswers()
    {
        foreach (var (sender, answer) in HeldAnswers)
        {
            sender.Tell(answer);
        }
    }

    /// <summary>Sends a failure in place of each answer.</summary>
    public void FailHeldAnswers(FleetResult failure)
    {
        foreach (var (sender, _) in HeldAnswers)
        {
            sender.Tell(failure);
        }
    }
}
