using Microsoft.Extensions.Logging.Abstractions;
using Twin.Actors.Fleets;
using Twin.Host.Storage;

namespace Twin.Tests.Storage;

/// <summary>What a store's thread does when it has no database.</summary>
public sealed class StoreThreadTests
{
    [Fact]
    public async Task Waiting_queries_share_one_attempt_to_connect()
    {
        var attempts = 0;
        using var allQueued = new ManualResetEventSlim();
        using var reader = new StoreThread("reader", TimeOut, isWriter: false, NullLogger.Instance);

        var queries = Enumerable.Range(0, 64).Select(_ => reader.RunAsync(session => session.Exists("SELECT 1"))).ToList();
        allQueued.Set();

        foreach (var query in queries)
        {
            var problem = await Assert.ThrowsAsync<FleetUnavailableException>(() => query);
            Assert.Equal("the store cannot be read: no answer", problem.Message);
        }

        Assert.Equal(1, attempts);

        DbSession TimeOut()
        {
            attempts++;
            allQueued.Wait();
            throw new TimeoutException("no answer");
        }
    }
}
