using Twin.Actors.Fleets;
using Twin.Host.ReadModel;
using Twin.Host.Storage;

namespace Twin.Host.History;

/// <summary>The latest FAIL events in the journal, which bridge a restart until live ones have taken their place.</summary>
internal sealed class StoredFails(JournalStore store)
{
    public const int MaxCount = EventFeed.MaxEvents;

    /// <summary>Events have no index by type, so the search goes only this far back in each partition.</summary>
    private const int EventsSearched = 5000;

    private static readonly string Sql = $$"""
        {{EventRow.Select}}
        WHERE part = $1 AND position > (SELECT head FROM twin_partitions WHERE part = $1) - {{EventsSearched}}
          AND body LIKE '{"type":"fail"%'
        ORDER BY position DESC LIMIT {{MaxCount}}
        """;

    private IReadOnlyList<FailChanged>? fails;

    /// <summary>Newest first. The journal is searched once.</summary>
    /// <exception cref="FleetUnavailableException">The store cannot be read.</exception>
    public async ValueTask<IReadOnlyList<FailChanged>> ReadAsync()
    {
        fails ??= await SearchAsync();
        return fails;
    }

    private async Task<IReadOnlyList<FailChanged>> SearchAsync()
    {
        var found = new List<FailChanged>();
        foreach (var partition in PartitionMessage.AllPartitions)
        {
            var rows = await store.Reader.RunAsync(session => session.Query(Sql, EventRow.Read, partition));
            found.AddRange(EventRow.ParseAll(rows, store.SetAside).OfType<FailChanged>());
        }

        return [.. found.OrderByDescending(fail => fail.Time).Take(MaxCount)];
    }
}
