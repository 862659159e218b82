using Twin.Actors.Fleets;

namespace Twin.Host.ReadModel;

/// <summary>Refreshes each <see cref="IPeerFollower"/> of a cluster's node twice a second.</summary>
internal sealed class PeerPoller(IEnumerable<IPeerFollower> followers, IPeers peers, ErrorReporter errors) : BackgroundService
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        peers.IsCluster ? Task.WhenAll(followers.Select(follower => PollAsync(follower, stoppingToken))) : Task.CompletedTask;

    private async Task PollAsync(IPeerFollower follower, CancellationToken stop)
    {
        while (true)
        {
            try
            {
                await follower.RefreshAsync();
            }
            catch (Exception problem) when (!stop.IsCancellationRequested)
            {
                errors.ReportUnexpected(ErrorPlace.Partitions, "Another node's answer could not be used", problem);
            }

            await Task.Delay(Interval, stop);
        }
    }
}
