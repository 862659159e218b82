using Akka.Actor;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Fleets.Live;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>
/// The units of a partition that do not run, because their stored rows cannot be read. Those rows are not written until an
/// operator replaces or removes the unit, so they can still be mended.
/// </summary>
internal sealed class SetAsideUnits(PartitionContext context, PartitionStatus status, SetAsideRows rows)
{
    private readonly Dictionary<string, UnreadableUnit> units = [];

    public UnreadableUnit? Find(string id) => units.GetValueOrDefault(id);

    /// <summary>Its retained state is cleared, since that would go on saying that the unit is well.</summary>
    public void Add(UnreadableUnit unit)
    {
        units[unit.Id] = unit;
        if (!unit.IsRetired)
        {
            rows.Add(StoredRowKind.Unit, unit.RowName, unit.Reason);
            status.SetAsideRowNames.Add(unit.RowName);
            context.Commits.PublishRemoval(unit.Id);
        }
    }

    /// <summary>Forgets a unit that is being replaced.</summary>
    public void Forget(UnreadableUnit unit)
    {
        units.Remove(unit.Id);
        rows.Remove(StoredRowKind.Unit, unit.RowName);
        status.SetAsideRowNames.Remove(unit.RowName);
    }

    /// <summary>Answers any request but a <see cref="PutUnit"/>.</summary>
    public void HandleRequest(UnreadableUnit unit, UnitRequest request)
    {
        if (unit.IsRetired)
        {
            request.Sender.Tell(FleetResult.UnknownUnit(unit.Id));
        }
        else if (request.Message is RemoveUnit)
        {
            Retire(unit);
            context.Commits.AnswerAfterNextCommit(request.Sender, FleetResult.Done);
        }
        else
        {
            var reason = $"{unit.Id} is set aside, because what is stored of it cannot be read ({unit.Reason})";
            request.Sender.Tell(FleetResult.Refused(reason));
        }
    }

    /// <summary>Without its fingerprint, a unit of the fleet file is made anew from that file at the next start.</summary>
    private void Retire(UnreadableUnit unit)
    {
        var retired = unit with { Metadata = unit.Metadata with { RetiredNs = context.NowNs, FleetFileFingerprint = null } };
        Forget(unit);
        Add(retired);
        context.Commits.AddRemovedUnreadableUnit(retired);
        context.Commits.PublishRemoval(unit.Id);
    }
}
