using MQTTnet;

namespace Twin.Host.Mqtt;

/// <summary>A subscription of the service's own: a topic filter and its handler. Disposing it unsubscribes.</summary>
internal sealed class BusSubscription(string filter, Func<BusMessage, ValueTask> handler, Action<BusSubscription> unsubscribe)
    : IDisposable
{
    /// <summary>The filter's last level, unless that is a wildcard. Most topics can be told apart by it, and quickly.</summary>
    private readonly string ending = filter.Split('/')[^1].Trim('+', '#');

    public string Filter => filter;

    public Func<BusMessage, ValueTask> Handler => handler;

    /// <summary>
    /// The embedded bus sets this once the handler has had the retained messages. Newer messages wait for it, so that none is
    /// followed by an older one.
    /// </summary>
    public TaskCompletionSource RetainedDelivered { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>MQTTnet misses that <c>a/+/#</c> matches <c>a/b</c> (MQTT 5, 4.7.1.2), so that is tried apart.</summary>
    public static bool Matches(string filter, string topic) =>
        IsMatch(topic, filter) || (filter.EndsWith("/+/#", StringComparison.Ordinal) && IsMatch(topic, filter[..^2]));

    public bool Matches(string topic) => topic.EndsWith(ending, StringComparison.Ordinal) && Matches(filter, topic);

    public void Dispose() => unsubscribe(this);

    private static bool IsMatch(string topic, string filter) =>
        MqttTopicFilterComparer.Compare(topic, filter) == MqttTopicFilterCompareResult.IsMatch;
}
