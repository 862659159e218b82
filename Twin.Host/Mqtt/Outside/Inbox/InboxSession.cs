using System.Threading.Channels;
using MQTTnet;
using MQTTnet.Formatter;
using Twin.Actors.Fleets;
using Twin.Host.Mqtt.Outside.Inbox.Split;
using Twin.Host.Observability;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>Keeps a persistent session connected while the bus has a link, and queues what arrives in it.</summary>
internal sealed partial class InboxSession(InboxContext context, ISessionRole role, InboxLease lease)
{
    /// <summary>How long the broker is asked to keep the session while no node has it.</summary>
    private static readonly TimeSpan SessionExpiry = TimeSpan.FromDays(30);

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(500);

    private readonly Channel<Arrival> arrivals = Channel.CreateUnbounded<Arrival>();
    private volatile Acknowledged? lastAcknowledged;
    private long confirmed = lease.Confirmed;

    public ChannelReader<Arrival> Arrivals => arrivals.Reader;

    /// <summary>What the session is subscribed to.</summary>
    public ImmutableArray<string> Filters { get; private set; } = lease.Filters;

    /// <summary>The split as of the last message that was stored. The subscriptions follow it.</summary>
    public SplitTopics Split { get; set; } = SplitTopics.Parse(lease.Split);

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
                role.RecordFailure(problem as BrokerException ?? new BrokerException(problem.Message));
                await Task.Delay(RetryDelay, stop);

                // If the broker has gone, so has the link, and the bus says so.
                if (!link.IsLost)
                {
                    ReportFailure(problem);
                }
            }
        }
    }

    private void ReportFailure(Exception problem)
    {
        var hint = problem is BrokerException { IsPermanent: true }
            ? $"the broker refuses {role.ClientId}"
            : $"is another process using the client id {role.ClientId}, as one with a copy of this store would?";
        context.Errors.Report(ErrorPlace.BrokerLink, $"The session for commands failed; {hint}", problem);
    }

    /// <summary>It ends only by an exception.</summary>
    private async Task ListenAsync(MqttProtocolVersion version, CancellationToken stop)
    {
        var options = MqttClientOptionsFactory.Create(context.Address, role.ClientId, will: null, version);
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

        if (connection.Allowances.SessionExpiry is { } granted && granted < SessionExpiry && !lease.IsOfPartition)
        {
            LogShortSession(context.Log, granted.TotalSeconds);
        }

        var subscribedFor = Split;
        Filters = await role.SubscribeAsync(connection, Filters, subscribedFor, stop);
        IsConnected = true;
        role.RecordOpen();
        try
        {
            while (!connection.WhenLost.IsCompleted)
            {
                await Task.WhenAny(connection.WhenLost, Task.Delay(2 * role.SaveInterval, stop));
                stop.ThrowIfCancellationRequested();
                await ConfirmAsync(connection).WaitAsync(stop);
                if (subscribedFor != Split)
                {
                    subscribedFor = Split;
                    Filters = await role.SubscribeAsync(connection, Filters, subscribedFor, stop);
                }
            }
        }
        finally
        {
            IsConnected = false;
            role.RecordInterruption();
        }

        throw new BrokerException(connection.LossReason);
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
        context.Instruments.RecordInboxMessage();
        role.Notice(connection, received.ApplicationMessage);
        var arrival = new Arrival(connection, received, context.Clock.GetUtcNow().UtcDateTime);
        if (arrival.IsAtMostOnce && Arrivals.Count >= role.MaxArrivals)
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
