using System.Diagnostics.Metrics;
using Twin.Host.Formats.Alarms;
using Twin.Host.Observability;
using Twin.Host.ReadModel;

namespace Twin.Host.Notifications;

/// <summary>What became of one attempt to send a message.</summary>
internal enum NotificationResult
{
    Sent,

    /// <summary>It will be tried again.</summary>
    Failed,

    /// <summary>It was given up.</summary>
    Dropped,
}

/// <summary>The metrics of the webhooks. A receiver appears in them by its name, never by its URL.</summary>
internal sealed class NotificationMetrics : IDisposable
{
    private readonly Instruments instruments;
    private readonly Meter meter;
    private readonly Counter<long> messages;

    public NotificationMetrics(Instruments instruments, FleetView view)
    {
        this.instruments = instruments;
        meter = new Meter(new MeterOptions(Instruments.Name) { Scope = view });
        messages = meter.CreateCounter<long>("twin.notifications", "{message}", "Attempts to send a message to a webhook");
    }

    /// <summary>Adds the receiver's queue, and begins its counts at 0 so that an alert sees their first increase.</summary>
    public void Observe(Receiver receiver, Func<long> countWaiting)
    {
        instruments.ObserveQueue($"webhook {receiver.Name}", countWaiting);
        foreach (var result in Enum.GetValues<NotificationResult>())
        {
            Record(receiver, result, count: 0);
        }
    }

    public void Record(Receiver receiver, NotificationResult result, int count = 1) =>
        messages.Add(count, new("receiver", receiver.Name), new("result", result.Wire()));

    public void Dispose() => meter.Dispose();
}
