using System.Threading.Channels;
using MQTTnet;
using MQTTnet.Formatter;
using Twin.Actors.Fleets;
using Twin.Host.Observability;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>Keeps the fleet's persistent session connected while the bus has a link, and queues what arrives in it.</summary>
internal sealed partial class InboxSession(InboxContext context, InboxLease lease)
{
    /// <summary>Past this many, a message at QoS 0 is dropped. The broker bounds those at QoS 1 itself.</summary>
    private const int MaxArrivals = 100_000;

    /// <summary>How long the broker is asked to keep the session while no node has it.</summary>
    private static readonly TimeSpan SessionExpiry = TimeSpan.FromDays(30);

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan ConfirmInterval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(500);

    private readonly Channel<Arrival> arrivals = Channel.CreateUnbounded<Arrival>();
    private readonly string clientId = $"twin-inbox-{lease.Fleet}";
    private volatile Acknowledged? lastAcknowledged;
    private long confirmed = lease.Confirmed;

    public ChannelReader<Arrival> Arrivals => arrivals.Reader;

    /// <summary>What the session is subscribed to.</summary>
    public ImmutableArray<string> Filters { get; private set; } = lease.Filters;

    /// <summary>The broker is known to have the acknowledgements up to this position.</summary>
    public long Confirmed => Volatile.Read(ref confirmed);

    public bool IsConnected { get; private set; }

    /// <summary>Call it once a newly stored message, and so all that came before it, has been acknowledged.</summary>
    public void RecordAcknowledged(BrokerConnection connection, long position) =>
        lastAcknowledged = new Acknowledged(connection, position);

    public async Task RunAsync(CancellationToken stop)
    {
        while (true)
        {
            if (context.Bus.Link is not { IsLost: false } link)
            {
                await Task.Delay(PollInterval, stop);
                continue;
            }

            try
            {
                await ListenAsync(link.Publisher.Version, stop);
            }
            catch (Exception problem) when (problem is BrokerException or InputException or IOException)
            {
                context.Bus.RecordFailure(problem as BrokerException ?? new BrokerException(problem.Message));
                await Task.Delay(RetryDelay, stop);

                // If the broker has gone, so has the link, and the bus says so.
                if (!link.IsLost)
                {
                    var hint = $"is another process using the client id {clientId}, as one with a copy of this store would?";
                    context.Errors.Report(ErrorPlace.BrokerLink, $"The session for commands failed; {hint}", problem);
                }
            }
        }
    }

    /// <summary>It ends only by an exception.</summary>
    private async Task ListenAsync(MqttProtocolVersion version, CancellationToken stop)
    {
        var options = MqttClientOptionsFactory.Create(context.Address, clientId, will: null, version);
        options.CleanSession = false;
        if (version == MqttProtocolVersion.V500)
        {
            options.SessionExpiryInterval = (uint)SessionExpiry.TotalSeconds;
        }

        await using var connection = await BrokerConnection.OpenAsync(options, OnMessageAsync, stop);
        if (!connection.IsResumed && !Filters.IsEmpty)
        {
            context.Errors.Report(
                ErrorPlace.BrokerLink, "The broker has not kept the fleet's session, so any command that waited in it is lost");
        }

        if (connection.Allowances.SessionExpiry is { } granted && granted < SessionExpiry)
        {
            LogShortSession(context.Log, granted.TotalSeconds);
        }

        await SubscribeAsync(connection, stop);
        IsConnected = true;
        context.Bus.RecordOpen();
        try
        {
            while (!connection.WhenLost.IsCompleted)
            {
                await Task.Delay(ConfirmInterval, stop);
                await ConfirmAsync(connection).WaitAsync(stop);
            }
        }
        finally
        {
            IsConnected = false;
            context.Bus.InterruptionCount++;
        }

        throw new BrokerException(connection.LossReason);
    }

    private async Task SubscribeAsync(BrokerConnection connection, CancellationToken stop)
    {
        var wanted = context.Bus.Requests.Filters;
        foreach (var filter in wanted)
        {
            await connection.SubscribeAsync(filter, RequestRoutes.ComputeIdentifier(filter), retained: false, stop);
        }

        foreach (var filter in Filters.Except(wanted))
        {
            await connection.UnsubscribeAsync(filter).WaitAsync(stop);
        }

        Filters = wanted;
    }

    /// <summary>A PUBACK gets no answer, but a broker that answers a later PINGREQ has read it.</summary>
    private async Task ConfirmAsync(BrokerConnection connection)
    {
        if (lastAcknowledged is not { } last || last.Connection != connection || last.Position <= Confirmed)
        {
            return;
        }

        var isAnswered = await connection.TryPingAsync();
        if (isAnswered)
        {
            Volatile.Write(ref confirmed, last.Position);
        }
    }

    private Task OnMessageAsync(BrokerConnection connection, MqttApplicationMessageReceivedEventArgs received)
    {
        received.AutoAcknowledge = false;
        var arrival = new Arrival(connection, received, context.Clock.GetUtcNow().UtcDateTime);
        if (arrival.IsAtMostOnce && Arrivals.Count >= MaxArrivals)
        {
            context.Instruments.RecordRefusal(RequestChannel.Mqtt, RefusalReason.Unavailable);
        }
        else
        {
            arrivals.Writer.TryWrite(arrival);
        }

        return Task.CompletedTask;
    }

    [LoggerMessage(LogLevel.Information, "The broker keeps commands and samples for {Seconds} s while the service is away")]
    private static partial void LogShortSession(ILogger log, double seconds);

    private sealed record Acknowledged(BrokerConnection Connection, long Position);
}
