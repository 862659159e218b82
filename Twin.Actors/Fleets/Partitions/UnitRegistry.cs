using Akka.Actor;
using Twin.Actors.Circuit;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Fleets.Live;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>
/// The units of a partition, by id. It adds, replaces and removes them, passes requests to them, and times their heartbeats.
/// </summary>
internal sealed class UnitRegistry(PartitionContext context, FleetNode node, SetAsideUnits setAside)
{
    /// <summary>A removal this recent may have been stored without reaching the broker, so it is published again.</summary>
    private const long RecentRemovalNs = 600 * VirtualTime.Second;

    private readonly Dictionary<string, IJournaledUnit> units = [];
    private readonly HeartbeatSchedule heartbeats = new(MonotonicClock.ToNs(node.Options.Heartbeat));

    /// <summary>How many units there are, not counting removed units.</summary>
    public int LiveCount { get; private set; }

    public long NextHeartbeatNs => heartbeats.NextDueNs;

    /// <summary>Starts the stored units, with whatever the fleet file has changed since they were stored.</summary>
    public void StartAll(StoredPartition stored, IEnumerable<UnitDefinition> fleetFileUnits)
    {
        foreach (var unreadable in stored.UnreadableUnits)
        {
            setAside.Add(unreadable);
        }

        var entries = fleetFileUnits.ToLookup(entry => setAside.Find(entry.Id));
        foreach (var revised in Provisioning.ApplyFleetFile(stored, entries[null], context.NowNs))
        {
            RegisterOrSetAside(revised, isRevised: true);
        }

        foreach (var unreadable in stored.UnreadableUnits)
        {
            if (entries[unreadable].FirstOrDefault() is { } entry)
            {
                ApplyEntry(unreadable, entry);
            }
        }

        foreach (var record in stored.Units)
        {
            if (!units.ContainsKey(record.Definition.Id) && setAside.Find(record.Definition.Id) is null)
            {
                RegisterOrSetAside(record, isRevised: false);
            }
        }
    }

    /// <summary>Answers with those of the ids that no running unit has.</summary>
    public void FindStrays(FindStrays request, IActorRef sender)
    {
        ImmutableArray<string> strays = [.. request.Units.Where(id => units.GetValueOrDefault(id) is not LiveUnit)];
        if (!request.Clears)
        {
            sender.Tell(new StraysFound(strays));
            return;
        }

        foreach (var id in strays)
        {
            context.Commits.PublishRemoval(id);
        }

        context.Commits.AnswerAfterNextCommit(sender, new StraysFound(strays));
    }

    public void HandleRequest(UnitRequest request)
    {
        var id = request.Message.Unit;
        var known = units.GetValueOrDefault(id);
        if (request.Message is PutUnit put)
        {
            Put(put.Definition, known, request.Sender);
            return;
        }

        if (setAside.Find(id) is { } unreadable)
        {
            setAside.HandleRequest(unreadable, request);
            return;
        }

        if (known is not LiveUnit unit)
        {
            context.Commits.Answer(id, request.Sender, FleetResult.UnknownUnit(id));
            return;
        }

        switch (request.Message)
        {
            case RemoveUnit:
                Replace(unit, Provisioning.Retire(unit.ToRecord(), context.NowNs));
                context.Commits.Answer(id, request.Sender, FleetResult.Done);
                break;
            case GetDefinition:
                context.Commits.Answer(id, request.Sender, unit.Definition);
                break;
            default:
                unit.HandleRequest(request);
                break;
        }
    }

    /// <summary>Notifies each unit whose wake-up or heartbeat is due.</summary>
    public void NotifyDueUnits()
    {
        var nowNs = context.NowNs;
        while (context.WakeUps.NextDueNs <= nowNs)
        {
            var (dueNs, unit) = context.WakeUps.TakeNext();
            unit.OnWakeUp(dueNs);
        }

        heartbeats.NotifyDueUnits(nowNs);
    }

    /// <summary>Stops every unit, and returns the requests that they had not answered.</summary>
    public List<UnitRequest> StopAll() => [.. units.Values.OfType<LiveUnit>().SelectMany(unit => unit.Stop())];

    /// <param name="known">The live or retired unit that has the same id, if there is one.</param>
    private void Put(UnitDefinition definition, IJournaledUnit? known, IActorRef sender)
    {
        var addsUnit = known is not LiveUnit;
        if (addsUnit && node.UnitCount >= node.Options.MaxUnits)
        {
            sender.Tell(FleetResult.Refused($"a fleet has at most {node.Options.MaxUnits} units"));
            return;
        }

        if (setAside.Find(definition.Id) is { } unreadable)
        {
            setAside.Forget(unreadable);
            Replace(old: null, Provisioning.Replace(unreadable, definition, context.NowNs));
        }
        else
        {
            Replace(known, Provisioning.Define(known?.ToRecord(), definition, context.NowNs));
        }

        context.Commits.Answer(definition.Id, sender, addsUnit ? FleetResult.Created : FleetResult.Done);
    }

    /// <summary>Replaces a unit. Requests that the old unit had not answered are handled again.</summary>
    private void Replace(IJournaledUnit? old, UnitRecord record)
    {
        IEnumerable<UnitRequest> unanswered = [];
        if (old is LiveUnit live)
        {
            unanswered = live.Stop();
            LiveCount--;
        }

        Register(record, CreateUnit(record), isRevised: true);
        foreach (var request in unanswered)
        {
            HandleRequest(request);
        }
    }

    private void ApplyEntry(UnreadableUnit unreadable, UnitDefinition entry)
    {
        if (Provisioning.ApplyEntry(unreadable, entry, context.NowNs) is { } replacement)
        {
            setAside.Forget(unreadable);
            Replace(old: null, replacement);
        }
    }

    /// <summary>A unit refuses a checkpoint that it cannot go on from, as it is created.</summary>
    private void RegisterOrSetAside(UnitRecord record, bool isRevised)
    {
        IJournaledUnit unit;
        try
        {
            unit = CreateUnit(record);
        }
        catch (Exception problem) when (SetAsideRows.IsCausedByRow(problem))
        {
            setAside.Add(new UnreadableUnit(record.Definition.Id,
                $"twin_snapshots.checkpoint: {problem.Message}", record.Metadata));
            return;
        }

        // A new unit's first run is stored anyway. Until then a crash loses nothing, since the fleet file still has it.
        var isNewSimulation = isRevised && unit is SimulatedUnit && record.Metadata.Incarnation.Number == 1;
        if (isNewSimulation && record.Snapshot is null)
        {
            context.Commits.ReviseWithNextChange(record.Definition.Id);
            isRevised = false;
        }

        Register(record, unit, isRevised);
    }

    /// <param name="isRevised">The record differs from what is in the journal, and so must be stored.</param>
    private void Register(UnitRecord record, IJournaledUnit unit, bool isRevised)
    {
        var id = record.Definition.Id;
        units[id] = unit;
        if (isRevised)
        {
            context.Commits.AddRevisedUnit(id, unit);
        }

        if (unit is LiveUnit live)
        {
            LiveCount++;
            context.StartingUnits.Add(live);
            heartbeats.Add(live, context.NowNs);
            live.Start();
        }
        else if (context.NowNs - record.Metadata.RetiredNs < RecentRemovalNs)
        {
            context.Commits.PublishRemoval(id);
        }
    }

    private IJournaledUnit CreateUnit(UnitRecord record)
    {
        if (record.Metadata.RetiredNs is not null)
        {
            return new RetiredUnit(record);
        }

        if (record.Definition.Source == UnitSource.Real)
        {
            return new RealUnit(record, context);
        }

        if (record.Definition.Clock == UnitClock.Stepped)
        {
            return new SteppedUnit(record, context);
        }

        return new SimulatedUnit(record, context);
    }
}
