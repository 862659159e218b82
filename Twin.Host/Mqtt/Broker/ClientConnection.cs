using System.Net;
using System.Net.WebSockets;
using System.Security.Cryptography.X509Certificates;
using MQTTnet;
using MQTTnet.Adapter;
using MQTTnet.Exceptions;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Twin.Host.Access;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// One client's connection, as MQTTnet's broker sees it. It adds the limits and the flow control that the broker lacks.
/// The broker reads through <see cref="ReceivePacketAsync"/>, one packet at a time. What it sends is put in the
/// <see cref="SendQueue"/>, which a loop of this class writes to the stream.
/// </summary>
internal sealed class ClientConnection(Stream stream, EndPoint remote, ClientSendQueue sendQueue, RetainedMessages retained)
    : IMqttChannelAdapter
{
    /// <summary>How long a disconnect waits for the last packets to be written.</summary>
    private static readonly TimeSpan FlushTimeout = TimeSpan.FromSeconds(2);

    private readonly PacketStream packets = new(stream);
    private readonly SubscriptionQuota subscriptions = new();
    private readonly CancellationTokenSource aborted = new();
    private readonly TaskCompletionSource disposed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task writeLoop = Task.CompletedTask;
    private ConnectTerms? terms;
    private bool isSubscribing;

    /// <summary>What an MQTT 5 client is told when the service ends its connection.</summary>
    private MqttDisconnectReasonCode? endReason;

    /// <summary>
    /// A message that is never written. Once a session has delivered it, all that the session held before is in the send queue.
    /// No real message has an empty topic.
    /// </summary>
    public static MqttApplicationMessage DrainMarker { get; } = new() { Topic = "" };

    /// <summary>Null before the CONNECT.</summary>
    public string? SessionKey => terms?.SessionKey;

    /// <summary>What the client showed in its TLS handshake, if anything.</summary>
    public ShownCertificate? Certificate { get; init; }

    /// <summary>Ends the connection if its sign-in lapses. It is disposed with the connection.</summary>
    public IDisposable? SignInWatch { get; set; }

    public ClientSendQueue SendQueue => sendQueue;

    /// <summary>Whether the client was disconnected because its send queue was full or had stalled.</summary>
    public bool WasTooSlow { get; private set; }

    /// <summary>The protocol error or the limit for which the client was disconnected, if any.</summary>
    public Exception? Violation { get; private set; }

    public EndPoint RemoteEndPoint => remote;

    public MqttPacketFormatterAdapter PacketFormatterAdapter => packets.Formatter;

    // MQTTnet only passes these five on to event handlers, and ours do not read them.
    EndPoint? IMqttChannelAdapter.LocalEndPoint => null;

    X509Certificate2? IMqttChannelAdapter.ClientCertificate => null;

    bool IMqttChannelAdapter.IsSecureConnection => false;

    long IMqttChannelAdapter.BytesReceived => 0;

    long IMqttChannelAdapter.BytesSent => 0;

    private bool IsMqtt5 => packets.Formatter.ProtocolVersion == MqttProtocolVersion.V500;

    /// <returns>The client's next packet, or null, which makes the broker end the connection.</returns>
    public async Task<MqttPacket?> ReceivePacketAsync(CancellationToken cancellationToken)
    {
        // The broker asks for a packet only when it has dealt with the one before, so a SUBSCRIBE is finished by now.
        EndSubscribe();
        try
        {
            cancellationToken.ThrowIfCancellationRequested();
            aborted.Token.ThrowIfCancellationRequested();
            var packet = ConvertRefusalToPubComp(packets.ReadBuffered() ?? await WaitForPacketAsync(cancellationToken));
            Inspect(packet);
            if (packet is MqttSubscribePacket subscribe)
            {
                await retained.BeginSubscribeAsync(SessionKey ?? "", subscribe, cancellationToken);
                isSubscribing = true;
            }

            return packet;
        }
        catch (Exception problem) when (IsConnectionClosed(problem))
        {
            if (endReason is { } reason)
            {
                QueueDisconnect(reason);
            }

            return null;
        }
        catch (Exception problem)
        {
            // MQTTnet's decoder answers malformed bytes with exceptions of many types.
            Violation = problem;
            var isTooLarge = problem is PacketTooLargeException;
            QueueDisconnect(isTooLarge ? MqttDisconnectReasonCode.PacketTooLarge : MqttDisconnectReasonCode.ProtocolError);
            return null;
        }
    }

    /// <summary>Queues the packet and returns at once, so that the broker never waits for this client.</summary>
    public Task SendPacketAsync(MqttPacket packet, CancellationToken cancellationToken)
    {
        if (packet is MqttPublishPacket publish && publish.Topic == DrainMarker.Topic)
        {
            return Task.CompletedTask;
        }

        if (packet is MqttConnAckPacket connAck)
        {
            // CONNACK is the first packet that a broker sends, so writing begins with it.
            terms?.AddTo(connAck);
            writeLoop = RunWriteLoopAsync();
        }

        if (aborted.IsCancellationRequested)
        {
            return Task.CompletedTask;
        }

        var isWithinCapacity = sendQueue.Enqueue(packet);
        if (!isWithinCapacity)
        {
            DropAsTooSlow();
        }

        return Task.CompletedTask;
    }

    public void DropAsTooSlow()
    {
        WasTooSlow = true;
        Abort();
    }

    /// <summary>Cancels the pending read, which makes the broker end the connection.</summary>
    public void Abort() => _ = aborted.CancelAsync();

    /// <summary>Ends the connection, and tells an MQTT 5 client why.</summary>
    public void End(MqttDisconnectReasonCode reason)
    {
        endReason = reason;
        Abort();
    }

    /// <summary>Ends this connection because a newer one wants its session. Completes once the broker is done with it.</summary>
    public Task EndForTakeoverAsync()
    {
        End(MqttDisconnectReasonCode.SessionTakenOver);
        return disposed.Task;
    }

    /// <summary>Closes the send queue, and waits a short while for it to be written unless the client is too slow.</summary>
    public async Task DisconnectAsync(CancellationToken cancellationToken)
    {
        EndSubscribe();
        sendQueue.Close();
        var timeout = WasTooSlow ? TimeSpan.Zero : FlushTimeout;
        await writeLoop.WaitAsync(timeout, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose()
    {
        EndSubscribe();
        sendQueue.Close();
        SignInWatch?.Dispose();
        disposed.TrySetResult();
    }

    Task IMqttChannelAdapter.ConnectAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    void IMqttChannelAdapter.ResetStatistics()
    {
    }

    private static bool IsConnectionClosed(Exception problem) =>
        problem is OperationCanceledException or IOException or WebSocketException or ObjectDisposedException;

    /// <summary>
    /// A PUBREC with a reason code of 0x80 or more refuses a QoS 2 message. That ends the exchange, with no PUBREL, and frees the
    /// message's in-flight slot (MQTT 5, 4.3.3 and 4.9). MQTTnet ignores the reason code, so such a PUBREC is passed on as the
    /// PUBCOMP that normally ends the exchange. Any other packet is returned unchanged.
    /// </summary>
    private static MqttPacket? ConvertRefusalToPubComp(MqttPacket? packet)
    {
        if (packet is MqttPubRecPacket { ReasonCode: >= MqttPubRecReasonCode.UnspecifiedError } refusal)
        {
            return new MqttPubCompPacket { PacketIdentifier = refusal.PacketIdentifier };
        }

        return packet;
    }

    /// <summary>Only a read that has to wait needs the keep-alive's timer.</summary>
    private async ValueTask<MqttPacket?> WaitForPacketAsync(CancellationToken cancellation)
    {
        using var reading = CancellationTokenSource.CreateLinkedTokenSource(cancellation, aborted.Token);
        reading.CancelAfter(terms?.KeepAliveTimeout ?? Timeout.InfiniteTimeSpan);
        return await packets.ReadAsync(reading.Token);
    }

    /// <summary>Only in MQTT 5 may a broker send DISCONNECT to say why it closes the connection (3.14).</summary>
    private void QueueDisconnect(MqttDisconnectReasonCode reason)
    {
        if (SessionKey is not null && IsMqtt5)
        {
            sendQueue.Enqueue(new MqttDisconnectPacket { ReasonCode = reason });
        }
    }

    /// <summary>Applies this class's limits and flow control to a packet, before the broker gets it.</summary>
    private void Inspect(MqttPacket? packet)
    {
        switch (packet)
        {
            case MqttConnectPacket connect:
                terms = new ConnectTerms(connect, IsMqtt5, Certificate);
                sendQueue.ReceiveMaximum = connect.ReceiveMaximum > 0 ? connect.ReceiveMaximum : ushort.MaxValue;
                break;
            case MqttPubAckPacket or MqttPubCompPacket:
                sendQueue.Acknowledge();
                break;
            case MqttPublishPacket { TopicAlias: > 0 }:
                throw new MqttProtocolViolationException("it used a topic alias, and none was offered");
            case MqttUnsubscribePacket unsubscribe:
                subscriptions.Remove(unsubscribe);
                break;
            case MqttSubscribePacket subscribe:
                subscriptions.Add(subscribe);
                break;
        }
    }

    private async Task RunWriteLoopAsync()
    {
        try
        {
            await packets.WriteUntilClosedAsync(sendQueue);
        }
        catch (Exception problem)
        {
            // A client that has closed may have sent packets that are still unread, so a closed connection is left for the read
            // loop to detect.
            if (!IsConnectionClosed(problem))
            {
                Violation = problem;
                Abort();
            }
        }
    }

    /// <summary>Reading, disconnecting and disposing may race to call this; only one of them ends the SUBSCRIBE.</summary>
    private void EndSubscribe()
    {
        var wasSubscribing = Interlocked.Exchange(ref isSubscribing, false);
        if (wasSubscribing)
        {
            retained.EndSubscribe();
        }
    }
}
