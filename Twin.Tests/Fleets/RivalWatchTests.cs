using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Clustering;
using Twin.Actors.Fleets.Journal;
using Twin.Host.Storage;

namespace Twin.Tests.Fleets;

/// <summary>Telling a second cluster from a removed node's last claim. The test plays the other node.</summary>
public sealed class RivalWatchTests
{
    private static readonly int Partition = PartitionMessage.ComputePartition("unit-1");

    [Fact]
    public async Task A_node_that_goes_on_writing_our_partition_is_a_rival()
    {
        await using var rig = await FleetRig.CreateAndStartAsync();
        var other = new SqlJournal(rig.Store);
        var watching = new RivalWatch(rig.Node, rig.Time).WaitForRivalAsync(CancellationToken.None);

        var epoch = await other.ClaimAsync(Partition, heldEpoch: null) ?? 0;
        for (var turn = 0; turn < 2000 && !watching.IsCompleted; turn++)
        {
            var position = (await other.LoadAsync(Partition, maxCommandIds: 0)).Position;
            var isOwner = await other.CommitAsync(new Commit(Partition, epoch, position with { ClockNs = position.ClockNs + 1 }));
            if (!isOwner)
            {
                epoch = await other.ClaimAsync(Partition, heldEpoch: null) ?? 0;
            }

            rig.AdvanceClock(TimeSpan.FromMilliseconds(250));
            await Task.Delay(10);
        }

        Assert.True(watching.IsCompletedSuccessfully);
    }

    [Fact]
    public async Task A_claim_that_is_never_used_is_taken_back()
    {
        await using var rig = await FleetRig.CreateAndStartAsync();
        var watching = new RivalWatch(rig.Node, rig.Time).WaitForRivalAsync(CancellationToken.None);

        await new SqlJournal(rig.Store).ClaimAsync(Partition, heldEpoch: null);
        await rig.AdvanceUntilAsync(() => rig.Fleet.Status.UnitCount == 0, stepMilliseconds: 100);
        await rig.AdvanceUntilAsync(() => rig.Fleet.Status.UnitCount == 1, stepMilliseconds: 100);

        Assert.False(watching.IsCompleted);
    }
}
