using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// The packets that wait for one client. Adding never blocks and never drops, so a slow client holds up no one; it is
/// for the caller to disconnect one whose outbox is full or stalled.
/// </summary>
internal sealed class ClientSendQueue(long capacityBytes, TimeProvider clock)
{
    private readonly Lock gate = new();

    /// <summary>Acknowledgements and pings, which go ahead of a backlog.</summary>
    private readonly Queue<MqttPacket> control = [];
    private readonly Queue<MqttPublishPacket> messages = [];
    private readonly Queue<long> unacknowledgedBytes = [];
    private TaskCompletionSource? idle;
    private long bytes;
    private long movedAt;
    private bool closing;

    /// <summary>How many messages may be unacknowledged: the client's Receive Maximum.</summary>
    public int Window { get; set; } = ushort.MaxValue;

    public int Count => messages.Count;

    /// <summary>Whether every message has been taken, and acknowledged if its QoS asks for that.</summary>
    public bool Settled
    {
        get
        {
            lock (gate)
            {
                return messages.Count + unacknowledgedBytes.Count == 0;
            }
        }
    }

    /// <summary>How long packets have waited with none taken.</summary>
    public TimeSpan Stalled
    {
        get
        {
            lock (gate)
            {
                return control.Count + messages.Count == 0 ? TimeSpan.Zero : clock.GetElapsedTime(movedAt);
            }
        }
    }

    /// <returns>False when it is full.</returns>
    public bool Add(MqttPacket packet)
    {
        lock (gate)
        {
            if (control.Count + messages.Count == 0)
            {
                movedAt = clock.GetTimestamp();
            }

            if (packet is MqttPublishPacket message)
            {
                messages.Enqueue(message);
            }
            else
            {
                control.Enqueue(packet);
            }

            bytes += Weight(packet);
            Wake();
            return bytes <= capacityBytes;
        }
    }

    public void Acknowledge()
    {
        lock (gate)
        {
            bytes -= unacknowledgedBytes.TryDequeue(out var weight) ? weight : 0;
            Wake();
        }
    }

    /// <summary>The next packet that may be sent now, if any.</summary>
    public MqttPacket? Take()
    {
        lock (gate)
        {
            if (!CanSend())
            {
                return null;
            }

            var packet = control.Count > 0 ? control.Dequeue() : messages.Dequeue();
            if (packet is MqttPublishPacket { QualityOfServiceLevel: > MqttQualityOfServiceLevel.AtMostOnce })
            {
                unacknowledgedBytes.Enqueue(Weight(packet));
            }
            else
            {
                bytes -= Weight(packet);
            }

            // Answering pings is no progress while messages are stuck behind a full window.
            if (packet is MqttPublishPacket || messages.Count == 0)
            {
                movedAt = clock.GetTimestamp();
            }

            return packet;
        }
    }

    /// <returns>False once it is closed and there is nothing more that can be sent.</returns>
    public async ValueTask<bool> WaitAsync()
    {
        while (true)
        {
            Task woken;
            lock (gate)
            {
                if (CanSend() || closing)
                {
                    return CanSend();
                }

                idle = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                woken = idle.Task;
            }

            await woken;
        }
    }

    public void Close()
    {
        lock (gate)
        {
            closing = true;
            Wake();
        }
    }

    private static long Weight(MqttPacket packet) =>
        BrokerLimits.OverheadBytes + (packet is MqttPublishPacket message ? message.Topic.Length + message.Payload.Length : 0);

    private bool CanSend() => control.Count > 0 || (messages.Count > 0 && unacknowledgedBytes.Count < Window);

    private void Wake()
    {
        idle?.SetResult();
        idle = null;
    }
}
