using Twin.Actors.Fleets.Journal;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>The filters of the fleet's requests, and who handles each.</summary>
internal sealed class RequestRoutes
{
    /// <summary>The largest Subscription Identifier (MQTT 5, 3.8.2.1.2).</summary>
    private const uint MaxIdentifier = 268_435_455;

    private ImmutableArray<Route> routes = [];

    public ImmutableArray<string> Filters => [.. routes.Select(route => route.Filter).Distinct()];

    /// <summary>It depends only on the filter, since a message may wait under it from one run to the next.</summary>
    public static uint ComputeIdentifier(string filter) => (uint)((ulong)StableHash.Compute(filter) % MaxIdentifier) + 1;

    /// <summary>A device's filter such as <c>#</c> must not bring the service's own states into the inbox.</summary>
    public static bool IsMatch(string filter, string topic) =>
        IsOwn(topic) == IsOwn(filter) && BusSubscription.Matches(filter, topic);

    public static bool IsOwn(string topic) => topic.StartsWith(Topics.Root, StringComparison.Ordinal);

    public IDisposable Add(string filter, Func<BusMessage, Task> handler)
    {
        var route = new Route(filter, ComputeIdentifier(filter), handler, this);
        ImmutableInterlocked.Update(ref routes, all => all.Add(route));
        return route;
    }

    /// <summary>
    /// Where filters overlap, a broker may send one copy for each (MQTT 5, 3.3.4). Only the first filter's is wanted. A copy for
    /// a filter that has since been changed is wanted too, if its topic still is.
    /// </summary>
    public bool Wants(string topic, IReadOnlyList<uint> identifiers)
    {
        if (routes.FirstOrDefault(route => route.Matches(topic)) is not { } first)
        {
            return false;
        }

        return identifiers.Contains(first.Identifier) || !routes.Any(route => identifiers.Contains(route.Identifier));
    }

    /// <summary>Calls every matching handler before it returns, and completes when they all have.</summary>
    public Task HandleAsync(BusMessage message) =>
        Task.WhenAll(routes.Where(route => route.Matches(message.Topic)).Select(route => route.Handler(message)));

    private sealed record Route(string Filter, uint Identifier, Func<BusMessage, Task> Handler, RequestRoutes Owner) : IDisposable
    {
        public bool Matches(string topic) => IsMatch(Filter, topic);

        public void Dispose() => ImmutableInterlocked.Update(ref Owner.routes, all => all.Remove(this));
    }
}
