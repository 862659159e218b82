using System.Text.Json;
using System.Threading.Channels;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Outside;
using Twin.Host.Parsing;

namespace Twin.Host.Cli.Clients;

/// <summary>A client's connection to the service's broker. What goes wrong with it is an <see cref="InputException"/>.</summary>
internal sealed class ServiceSession(BrokerAddress address) : IAsyncDisposable
{
    private readonly Channel<BusMessage> heard = Channel.CreateBounded<BusMessage>(1024);
    private BrokerLink? link;

    /// <summary>
    /// The payload as a <typeparamref name="T"/>; null when it is none, as someone else's on a shared broker may be.
    /// </summary>
    public static T? Read<T>(BusMessage message)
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

    /// <param name="first">A message to publish once the subscriptions stand.</param>
    public async Task OpenAsync(IEnumerable<string> filters, BusMessage? first, CancellationToken cancellation)
    {
        try
        {
            link = await BrokerLink.OpenAsync(address, $"twin-{Guid.NewGuid():N}"[..23], null, HearAsync, cancellation);
            _ = link.Lost.ContinueWith(_ => heard.Writer.TryComplete(), TaskScheduler.Default);
            foreach (var filter in filters)
            {
                await link.SubscribeAsync(filter, 0, retained: true, cancellation);
            }

            await (first is null ? Task.CompletedTask : link.PublishAsync(first, cancellation));
        }
        catch (BrokerException problem)
        {
            var hint = link is not null ? ""
                : problem.Lasting ? " (see --user, TWIN_PASSWORD and --ca)"
                : $". {ServiceFlags.Hint} --mqtt";
            throw new InputException($"{address}: {problem.Message.TrimEnd('.')}{hint}", problem);
        }
    }

    /// <returns>Null once <paramref name="until"/> is cancelled.</returns>
    public async Task<BusMessage?> NextAsync(CancellationToken until)
    {
        try
        {
            return await heard.Reader.ReadAsync(until);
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
        heard.Writer.TryComplete();
        return link?.DisposeAsync() ?? default;
    }

    private async ValueTask HearAsync(BusMessage message, IReadOnlyList<uint> subscriptions)
    {
        while (await heard.Writer.WaitToWriteAsync() && !heard.Writer.TryWrite(message))
        {
        }
    }
}
