using System.Net;
using System.Net.WebSockets;
using System.Security.Cryptography.X509Certificates;
using MQTTnet;
using MQTTnet.Adapter;
using MQTTnet.Exceptions;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// One client's connection, as MQTTnet's broker sees it. It adds the limits and the flow control that the broker lacks.
/// </summary>
/// <param name="retaining">Held while a SUBSCRIBE is handled; see <see cref="EmbeddedBus.Retaining"/>.</param>
internal sealed class ClientConnection(Stream stream, EndPoint remote, ClientSendQueue outbox, SemaphoreSlim retaining)
    : IMqttChannelAdapter
{
    private static readonly TimeSpan Parting = TimeSpan.FromSeconds(2);
    private static readonly string TooManyFilters =
        $"the limit is {BrokerLimits.MaxSubscriptions} subscriptions of {BrokerLimits.MaxTopicLength} characters";

    private readonly PacketStream packets = new(stream);
    private readonly HashSet<string> filters = [];
    private readonly CancellationTokenSource aborted = new();
    private readonly TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task writing = Task.CompletedTask;
    private TimeSpan silence = Timeout.InfiniteTimeSpan;
    private string? assignedId;
    private int subscribing;
    private bool takenOver;

    /// <summary>
    /// Never sent. Once a session has delivered it, all that the session held before it is in the outbox.
    /// </summary>
    public static MqttApplicationMessage Marker { get; } = new() { Topic = "" };

    /// <summary>The key of its session.</summary>
    public string? Id { get; private set; }

    public ClientSendQueue Outbox => outbox;

    public bool TooSlow { get; private set; }

    /// <summary>The rule by which it was cut off, if it broke one.</summary>
    public Exception? Offence { get; private set; }

    public EndPoint RemoteEndPoint => remote;

    public MqttPacketFormatterAdapter PacketFormatterAdapter => packets.Formatter;

    // MQTTnet only passes these on to event handlers, and ours do not read them.
    EndPoint? IMqttChannelAdapter.LocalEndPoint => null;

    X509Certificate2? IMqttChannelAdapter.ClientCertificate => null;

    bool IMqttChannelAdapter.IsSecureConnection => false;

    long IMqttChannelAdapter.BytesReceived => 0;

    long IMqttChannelAdapter.BytesSent => 0;

    public async Task<MqttPacket?> ReceivePacketAsync(CancellationToken cancellationToken)
    {
        // The broker asks for a packet only when it has dealt with the one before.
        EndSubscribing();
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, aborted.Token);
        limit.CancelAfter(silence);
        try
        {
            var packet = await packets.ReadAsync(limit.Token);
            Inspect(packet);
            if (packet is MqttSubscribePacket)
            {
                await retaining.WaitAsync(cancellationToken);
                subscribing = 1;
            }

            return packet;
        }
        catch (Exception problem) when (IsHangUp(problem))
        {
            if (takenOver)
            {
                Tell(MqttDisconnectReasonCode.SessionTakenOver);
            }

            return null;
        }
        catch (Exception problem)
        {
            // MQTTnet's decoder answers malformed bytes with exceptions of many types.
            Offence = problem;
            Tell(problem is PacketTooLargeException
                ? MqttDisconnectReasonCode.PacketTooLarge
                : MqttDisconnectReasonCode.ProtocolError);
            return null;
        }
    }

    public Task SendPacketAsync(MqttPacket packet, CancellationToken cancellationToken)
    {
        if (packet is MqttPublishPacket message && message.Topic == Marker.Topic)
        {
            return Task.CompletedTask;
        }

        if (packet is MqttConnAckPacket welcome)
        {
            (welcome.AssignedClientIdentifier, welcome.MaximumPacketSize, welcome.TopicAliasMaximum) =
                (assignedId, BrokerLimits.MaxPacketBytes, 0);
            writing = WriteAsync();
        }

        if (!aborted.IsCancellationRequested && !outbox.Add(packet))
        {
            DropAsTooSlow();
        }

        return Task.CompletedTask;
    }

    public void DropAsTooSlow()
    {
        TooSlow = true;
        Abort();
    }

    public void Abort() => _ = aborted.CancelAsync();

    /// <summary>Completes once the broker has done with this connection.</summary>
    public Task GiveWayAsync()
    {
        takenOver = true;
        Abort();
        return ended.Task;
    }

    public async Task DisconnectAsync(CancellationToken cancellationToken)
    {
        EndSubscribing();
        outbox.Close();
        await writing.WaitAsync(TooSlow ? TimeSpan.Zero : Parting, cancellationToken)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose()
    {
        EndSubscribing();
        outbox.Close();
        ended.TrySetResult();
    }

    Task IMqttChannelAdapter.ConnectAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    void IMqttChannelAdapter.ResetStatistics()
    {
    }

    private static bool IsHangUp(Exception problem) =>
        problem is OperationCanceledException or IOException or WebSocketException or ObjectDisposedException;

    /// <summary>Only MQTT 5 lets a broker say why it hangs up.</summary>
    private void Tell(MqttDisconnectReasonCode reason)
    {
        if (Id is not null && packets.Formatter.ProtocolVersion == MqttProtocolVersion.V500)
        {
            outbox.Add(new MqttDisconnectPacket { ReasonCode = reason });
        }
    }

    private void Inspect(MqttPacket? packet)
    {
        switch (packet)
        {
            case MqttConnectPacket connect:
                Greet(connect);
                break;
            case MqttPubAckPacket or MqttPubCompPacket:
                outbox.Acknowledge();
                break;
            case MqttPublishPacket { TopicAlias: > 0 }:
                throw new MqttProtocolViolationException("it used a topic alias, and none was offered");
            case MqttUnsubscribePacket unsubscribe:
                filters.ExceptWith(unsubscribe.TopicFilters);
                break;
            case MqttSubscribePacket subscribe:
                filters.UnionWith(subscribe.TopicFilters.Select(filter => filter.Topic));
                if (filters.Count > BrokerLimits.MaxSubscriptions
                    || subscribe.TopicFilters.Exists(filter => filter.Topic.Length > BrokerLimits.MaxTopicLength))
                {
                    throw new MqttProtocolViolationException(TooManyFilters);
                }

                break;
        }
    }

    private void Greet(MqttConnectPacket connect)
    {
        if (connect.ClientId is null or ""
            && (connect.CleanSession || packets.Formatter.ProtocolVersion == MqttProtocolVersion.V500))
        {
            connect.ClientId = assignedId = $"auto-{Guid.NewGuid():N}";
        }

        // A session belongs to its user: no one else can take it over by naming its client id.
        Id = connect.ClientId = connect is { Username.Length: > 0, ClientId.Length: > 0 }
            ? $"{connect.Username}/{connect.ClientId}"
            : connect.ClientId;
        outbox.Window = connect.ReceiveMaximum > 0 ? connect.ReceiveMaximum : ushort.MaxValue;

        // MQTTnet times keep-alives by the system clock, and would drop everyone when that jumps.
        silence = connect.KeepAlivePeriod > 0 ? TimeSpan.FromSeconds(connect.KeepAlivePeriod * 1.5) : Timeout.InfiniteTimeSpan;
        connect.KeepAlivePeriod = 0;
    }

    private async Task WriteAsync()
    {
        try
        {
            await packets.WriteAsync(outbox);
        }
        catch (Exception problem)
        {
            // What it has already sent is still to be read, so a hang-up is left for the reading side to find.
            if (!IsHangUp(problem))
            {
                Offence = problem;
                Abort();
            }
        }
    }

    private void EndSubscribing()
    {
        if (Interlocked.Exchange(ref subscribing, 0) == 1)
        {
            retaining.Release();
        }
    }
}
