using Twin.Actors.Fleets;
using Twin.Actors.Mirrors;

namespace Twin.Host.History;

/// <summary>Answers a query of any unit's history: a real unit's from the store, and a simulated unit's by a replay.</summary>
internal sealed class HistoryReader(HistoryRecorder recorder, StoredHistory stored, ReplayedHistory replayed)
{
    /// <summary>The names of the signals that a unit's history can have.</summary>
    public static IEnumerable<string> ListSignals(UnitDefinition unit) =>
        SampleReadings.ListNames(unit.Device.Model.Chip.Drivers.Channels);

    /// <returns>Each signal that the query names, or else each that has points.</returns>
    /// <exception cref="FleetUnavailableException">The store or the unit's node is away.</exception>
    public async Task<UnitHistory> ReadAsync(UnitDefinition unit, HistoryQuery query, CancellationToken cancellation)
    {
        var series = unit.Source == UnitSource.Simulated
            ? await replayed.ReadAsync(unit.Id, query, cancellation)
            : await ReadStoredAsync(unit.Id, query);
        var points = new OrderedDictionary<string, ImmutableArray<HistoryPoint>>();
        foreach (var signal in ListSignals(unit))
        {
            var buckets = series.BySignal.GetValueOrDefault(signal) ?? [];
            if (query.Signals?.Contains(signal) ?? buckets.Count > 0)
            {
                points.Add(signal, [.. buckets.Select(HistoryPoint.FromBucket)]);
            }
        }

        return new UnitHistory(query.From, query.To, query.Step.TotalSeconds, points);
    }

    /// <summary>How many units had each health. The signals are the healths' wire names.</summary>
    public async Task<UnitHistory> ReadFleetHealthAsync(HistoryQuery query)
    {
        var series = await ReadStoredAsync(FleetHealthRecorder.FleetId, query);
        var points = series.BySignal.ToDictionary(
            health => health.Key, health => health.Value.Select(HistoryPoint.FromBucket).ToImmutableArray());
        return new UnitHistory(query.From, query.To, query.Step.TotalSeconds, points);
    }

    private async Task<SignalSeries> ReadStoredAsync(string unit, HistoryQuery query)
    {
        await recorder.FlushAsync(unit);
        return await stored.ReadAsync(unit, query);
    }
}
