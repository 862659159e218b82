using Twin.Actors.Fleets;
using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Outside;

/// <summary>
/// Keeps <c>nodes/{node}/status</c> true. The last will has a connection to itself, whose client id depends only on the node's
/// name. So a new process takes over from a dead or frozen one, whose will then goes out before the new <c>online</c> and never
/// after it (MQTT-3.1.4-3). A process that has lost the connection takes it back only when the status says <c>offline</c>, so
/// two with one name do not fight.
/// </summary>
internal sealed class NodeStatusKeeper(
    BrokerAddress address, string node, UndeliveredMessages undelivered, ErrorReporter errors)
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan FarewellTimeout = TimeSpan.FromSeconds(2);

    private readonly BusMessage online = new(Topics.NodeStatus(node), "online"u8.ToArray()) { Retain = true };
    private readonly BusMessage offline = new(Topics.NodeStatus(node), "offline"u8.ToArray()) { Retain = true };

    /// <summary>How many checks in a row have found <c>offline</c>, plus one. It is 0 while it says <c>online</c>.</summary>
    private int offlineChecks;

    /// <summary>Takes each message on the node's own status topic.</summary>
    public ValueTask OnStatus(BusMessage status)
    {
        Volatile.Write(ref offlineChecks, status.Payload.Span.SequenceEqual(online.Payload.Span) ? 0 : 1);
        return ValueTask.CompletedTask;
    }

    /// <summary>Says <c>online</c> until it is cancelled, and then <c>offline</c>.</summary>
    /// <exception cref="BrokerException">It could not connect.</exception>
    public async Task RunAsync(BrokerLink link, Action onAnnounced, CancellationToken stop)
    {
        var will = link.Publisher.Allowances.Adapt(offline);
        var options = MqttClientOptionsFactory.Create(address, $"twin-{node}", will, link.Publisher.Version);
        while (true)
        {
            await using (var connection = await BrokerConnection.OpenAsync(options, onMessage: null, stop))
            {
                await HoldAsync(connection, onAnnounced, stop);
            }

            // If the broker has gone, so has the link, and this is cancelled meanwhile.
            await Task.Delay(CheckInterval, stop);
            errors.Report(
                ErrorPlace.BrokerLink,
                $"The broker ended the connection twin-{node}: is another process named {node} too? Give each its own --node");
            while (!HasStayedOffline())
            {
                await Task.Delay(CheckInterval, stop);
            }
        }
    }

    private async Task HoldAsync(BrokerConnection connection, Action onAnnounced, CancellationToken stop)
    {
        await AnnounceAsync(connection, online).WaitAsync(stop);
        onAnnounced();
        while (!connection.WhenLost.IsCompleted && !stop.IsCancellationRequested)
        {
            await connection.WhenLost.WaitAsync(CheckInterval, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (HasStayedOffline() && !stop.IsCancellationRequested)
            {
                await AnnounceAsync(connection, online).WaitAsync(stop);
            }
        }

        // The broker discards the will on a DISCONNECT (MQTT 5, 3.14.4), so a clean end must publish `offline` itself.
        if (!connection.WhenLost.IsCompleted)
        {
            await Task.WhenAny(AnnounceAsync(connection, offline), Task.Delay(FarewellTimeout, CancellationToken.None));
        }
    }

    /// <summary>A takeover shows <c>offline</c> for a moment, so one sighting is not enough.</summary>
    private bool HasStayedOffline()
    {
        var checks = Volatile.Read(ref offlineChecks);
        if (checks > 0)
        {
            Interlocked.CompareExchange(ref offlineChecks, checks + 1, checks);
        }

        return checks > 1;
    }

    private async Task AnnounceAsync(BrokerConnection connection, BusMessage status)
    {
        Volatile.Write(ref offlineChecks, 0);
        try
        {
            await connection.PublishAsync(status, CancellationToken.None);
        }
        catch (BrokerException refusal) when (refusal.IsPermanent)
        {
            undelivered.Record(status, UndeliveredReason.Refused, refusal.Message);
        }
        catch (BrokerException problem)
        {
            Volatile.Write(ref offlineChecks, 1);
            errors.Report(ErrorPlace.BrokerLink, "The node's status could not be published", problem);
        }
    }
}
