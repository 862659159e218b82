using System.Text.Json;
using System.Threading.Channels;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Outside;

namespace Twin.Host.Cli.Clients;

/// <summary>
/// A client's MQTT connection to the service's broker. Its failures are thrown as <see cref="InputException"/>.
/// </summary>
internal sealed class ServiceSession(BrokerAddress address) : IAsyncDisposable
{
    private const int InboxCapacity = 1024;

    /// <summary>The longest client id that every broker must accept (MQTT 5, section 3.1.3.1).</summary>
    private const int ClientIdLength = 23;

    private readonly Channel<BusMessage> inbox = Channel.CreateBounded<BusMessage>(InboxCapacity);
    private BrokerLink? link;

    /// <summary>
    /// Null when the payload is not a <typeparamref name="T"/>. On a shared broker, others may publish anything.
    /// </summary>
    public static T? ReadPayloadOrNull<T>(BusMessage message)
        where T : class
    {
        try
        {
            return TwinJson.Read<T>(message.Payload.Span);
        }
        catch (Exception problem) when (problem is JsonException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>Connects, and subscribes to the topic filters with their retained messages.</summary>
    /// <param name="request">A message to publish after subscribing, so that its reply cannot be missed.</param>
    public async Task OpenAsync(IEnumerable<string> filters, BusMessage? request, CancellationToken cancellation)
    {
        try
        {
            var clientId = $"twin-{Guid.NewGuid():N}"[..ClientIdLength];
            link = await BrokerLink.OpenAsync(address, clientId, EnqueueAsync, cancellation);
            _ = link.WhenLost.ContinueWith(_ => inbox.Writer.TryComplete(), TaskScheduler.Default);
            foreach (var filter in filters)
            {
                await link.Subscriber.SubscribeAsync(filter, identifier: 0, retained: true, cancellation);
            }

            if (request is not null)
            {
                await link.Publisher.PublishAsync(request, cancellation);
            }
        }
        catch (BrokerException problem)
        {
            throw new InputException($"{address}: {DescribeFailure(problem)}", problem);
        }
    }

    /// <returns>The next message, or null once <paramref name="stop"/> is cancelled.</returns>
    public async Task<BusMessage?> ReceiveAsync(CancellationToken stop)
    {
        try
        {
            return await inbox.Reader.ReadAsync(stop);
        }
        catch (OperationCanceledException)
        {
            return null;
        }
        catch (ChannelClosedException problem)
        {
            throw new InputException($"{address}: the connection was lost", problem);
        }
    }

    public ValueTask DisposeAsync()
    {
        inbox.Writer.TryComplete();
        return link?.DisposeAsync() ?? ValueTask.CompletedTask;
    }

    /// <summary>A failure to connect comes with advice on what to check.</summary>
    private string DescribeFailure(BrokerException problem)
    {
        var cause = problem.Message.TrimEnd('.');
        var hasConnected = link is not null;
        if (hasConnected)
        {
            return cause;
        }

        if (problem.IsPermanent)
        {
            return $"{cause} (see --user, TWIN_PASSWORD and --ca)";
        }

        return $"{cause}. {ServiceFlags.UnreachableHint} --mqtt";
    }

    /// <summary>
    /// Waits for room in the inbox. If the inbox is closed, the message is dropped; WriteAsync would throw instead.
    /// </summary>
    private async ValueTask EnqueueAsync(BusMessage message, IReadOnlyList<uint> subscriptionIds)
    {
        while (await inbox.Writer.WaitToWriteAsync())
        {
            var isWritten = inbox.Writer.TryWrite(message);
            if (isWritten)
            {
                return;
            }
        }
    }
}
