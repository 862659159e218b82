using Akka.Actor;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Fleets.Live;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>The units of a partition: who they are, how they come and go, and when each one's heartbeat is.</summary>
internal sealed class UnitRegistry(PartitionContext shop, FleetNode node)
{
    /// <summary>
    /// Heartbeats fall on a grid that all partitions share, so an idle node wakes a few times a second and no more.
    /// </summary>
    public const long GridNs = 100 * VirtualTime.Millisecond;

    /// <summary>A removal this recent may have been stored and never have reached the broker.</summary>
    private const long RecentNs = 600 * VirtualTime.Second;

    private readonly Dictionary<string, IJournaledUnit> units = [];
    private readonly long heartbeatNs = MonotonicClock.Ns(node.Options.Heartbeat);

    public int Count { get; private set; }

    public void Open(IReadOnlyList<UnitRecord> stored, IEnumerable<UnitDefinition> file)
    {
        var revised = Provisioning.Reconcile(stored, file, shop.NowNs).ToList();
        revised.ForEach(unit => Admit(unit, revised: true));
        foreach (var unit in stored.Where(unit => !units.ContainsKey(unit.Definition.Id)))
        {
            Admit(unit, revised: false);
        }
    }

    public void Take(UnitRequest request)
    {
        var id = request.Message.Unit;
        switch (request.Message, units.GetValueOrDefault(id))
        {
            case (PutUnit, not LiveUnit) when node.Units >= node.Options.MaxUnits:
                request.Asker.Tell(new FleetResult(FleetResultKind.Refused, $"a fleet has at most {node.Options.MaxUnits} units"));
                break;
            case (PutUnit put, var old):
                Replace(old, Provisioning.Define(old?.ToRecord(), put.Definition, shop.NowNs));
                shop.Ledger.Answer(id, request.Asker, old is LiveUnit ? FleetResult.Done : new FleetResult(FleetResultKind.Created));
                break;
            case (RemoveUnit, LiveUnit unit):
                Replace(unit, Provisioning.Retire(unit.ToRecord(), shop.NowNs));
                shop.Ledger.Answer(id, request.Asker, FleetResult.Done);
                break;
            case (GetDefinition, LiveUnit unit):
                shop.Ledger.Answer(id, request.Asker, unit.Definition);
                break;
            case (_, LiveUnit unit):
                unit.Take(request);
                break;
            default:
                shop.Ledger.Answer(id, request.Asker, FleetResult.Unknown(id));
                break;
        }
    }

    public void RunDue()
    {
        var nowNs = shop.NowNs;
        while (shop.Wakes.TakeDue(nowNs) is var (dueNs, unit))
        {
            unit.Wake(dueNs);
        }

        while (shop.Beats.TakeDue(nowNs) is var (dueNs, unit))
        {
            unit.Beat(dueNs);
            shop.Beats.Set(unit, NextBeatNs(unit));
        }
    }

    /// <summary>Ends every unit, and hands back what they were asked and have not done.</summary>
    public List<UnitRequest> Close() => [.. units.Values.OfType<LiveUnit>().SelectMany(unit => unit.Stop())];

    private void Replace(IJournaledUnit? old, UnitRecord record)
    {
        var undone = (old as LiveUnit)?.Stop() ?? [];
        Count -= old is LiveUnit ? 1 : 0;
        Admit(record, revised: true);
        foreach (var request in undone)
        {
            Take(request);
        }
    }

    private void Admit(UnitRecord record, bool revised)
    {
        var id = record.Definition.Id;
        var unit = units[id] = record switch
        {
            { Standing.RetiredNs: not null } => new RetiredUnit(record),
            { Definition.Source: UnitSource.Real } => new RealUnit(record, shop),
            _ => new SimulatedUnit(record, shop),
        };
        if (revised)
        {
            shop.Ledger.Store(id, unit, revised: true);
        }

        if (unit is LiveUnit live)
        {
            Count++;
            shop.Starting.Add(live);
            shop.Beats.Set(live, NextBeatNs(live));
            live.Start();
        }
        else if (shop.NowNs - record.Standing.RetiredNs < RecentNs)
        {
            shop.Ledger.Show(id, null);
        }
    }

    private long NextBeatNs(LiveUnit unit)
    {
        var (nowNs, phaseNs) = (shop.NowNs, (long)(Variation.SeedFor(1, unit.Id) % (ulong)heartbeatNs));
        var nextNs = nowNs + heartbeatNs - ((nowNs + phaseNs) % heartbeatNs);
        return (nextNs + GridNs - 1) / GridNs * GridNs;
    }
}
