using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// The packets that wait to be written to one client. Messages leave in the order of their arrival, with no more in flight
/// than the client's Receive Maximum (MQTT 5, 4.9). Enqueuing never blocks and never drops, so a slow client holds up no one;
/// the caller disconnects a client whose queue is full or has stalled.
/// </summary>
internal sealed class ClientSendQueue(long capacityBytes, TimeProvider clock)
{
    /// <summary>Guards every field below. The broker enqueues, the write loop dequeues and the read loop acknowledges.</summary>
    private readonly Lock gate = new();

    /// <summary>Every packet but PUBLISH, such as PUBACK and PINGRESP. These go ahead of a backlog of messages.</summary>
    private readonly Queue<MqttPacket> controlPackets = [];
    private readonly Queue<MqttPublishPacket> messages = [];

    /// <summary>
    /// The size of each message in flight, oldest first. A client acknowledges in the order of receipt (MQTT 5, 4.6), so
    /// packet identifiers need not be kept.
    /// </summary>
    private readonly Queue<long> inFlightSizes = [];

    /// <summary>Set while the write loop waits for something to send.</summary>
    private TaskCompletionSource? waitingWriter;

    /// <summary>The size of all that is queued or in flight. The session keeps a message until it is acknowledged.</summary>
    private long backlogBytes;
    private long lastProgressTimestamp;
    private bool isClosed;

    /// <summary>How many messages may be in flight. A client that does not say allows 65,535 (MQTT 5, 3.1.2.11.3).</summary>
    public int ReceiveMaximum { get; set; } = ushort.MaxValue;

    /// <summary>For metrics and the log, so it is read without the lock.</summary>
    public int QueuedMessageCount => messages.Count;

    /// <summary>Whether every message has been dequeued, and acknowledged if its QoS asks for that.</summary>
    public bool IsDrained
    {
        get
        {
            lock (gate)
            {
                return messages.Count == 0 && inFlightSizes.Count == 0;
            }
        }
    }

    /// <summary>How long packets have waited with none dequeued.</summary>
    public TimeSpan StalledFor
    {
        get
        {
            lock (gate)
            {
                return IsEmpty ? TimeSpan.Zero : clock.GetElapsedTime(lastProgressTimestamp);
            }
        }
    }

    private bool IsEmpty => controlPackets.Count == 0 && messages.Count == 0;

    private bool CanSendMessage => messages.Count > 0 && inFlightSizes.Count < ReceiveMaximum;

    private bool CanSend => controlPackets.Count > 0 || CanSendMessage;

    /// <returns>False when the backlog is over its capacity. The packet is queued all the same.</returns>
    public bool Enqueue(MqttPacket packet)
    {
        lock (gate)
        {
            // Time with nothing to send does not count as a stall.
            if (IsEmpty)
            {
                lastProgressTimestamp = clock.GetTimestamp();
            }

            if (packet is MqttPublishPacket message)
            {
                messages.Enqueue(message);
            }
            else
            {
                controlPackets.Enqueue(packet);
            }

            backlogBytes += EstimateBytes(packet);
            WakeWriter();
            return backlogBytes <= capacityBytes;
        }
    }

    /// <summary>Ends the flight of the oldest message, on the client's PUBACK (QoS 1) or PUBCOMP (QoS 2).</summary>
    public void Acknowledge()
    {
        lock (gate)
        {
            if (inFlightSizes.Count > 0)
            {
                backlogBytes -= inFlightSizes.Dequeue();
            }

            WakeWriter();
        }
    }

    /// <summary>Takes the next packet that may be sent; null when there is none.</summary>
    public MqttPacket? DequeueSendable()
    {
        lock (gate)
        {
            if (!CanSend)
            {
                return null;
            }

            var packet = controlPackets.Count > 0 ? controlPackets.Dequeue() : messages.Dequeue();
            var needsAcknowledgement =
                packet is MqttPublishPacket { QualityOfServiceLevel: > MqttQualityOfServiceLevel.AtMostOnce };
            if (needsAcknowledgement)
            {
                inFlightSizes.Enqueue(EstimateBytes(packet));
            }
            else
            {
                backlogBytes -= EstimateBytes(packet);
            }

            // Answering pings does not count as progress while messages wait for the client's acknowledgements.
            if (packet is MqttPublishPacket || messages.Count == 0)
            {
                lastProgressTimestamp = clock.GetTimestamp();
            }

            return packet;
        }
    }

    /// <summary>Waits until a packet may be sent. Only the write loop calls it.</summary>
    /// <returns>False once the queue is closed and nothing more can be sent.</returns>
    public async ValueTask<bool> WaitToSendAsync()
    {
        while (true)
        {
            Task changed;
            lock (gate)
            {
                if (CanSend)
                {
                    return true;
                }

                if (isClosed)
                {
                    return false;
                }

                // The writer must not resume inside the lock of whoever wakes it.
                waitingWriter = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                changed = waitingWriter.Task;
            }

            await changed;
        }
    }

    /// <summary>Lets the write loop end, once it has sent what it can.</summary>
    public void Close()
    {
        lock (gate)
        {
            isClosed = true;
            WakeWriter();
        }
    }

    private static long EstimateBytes(MqttPacket packet)
    {
        var contentBytes = packet is MqttPublishPacket message ? message.Topic.Length + message.Payload.Length : 0;
        return BrokerLimits.PacketOverheadBytes + contentBytes;
    }

    private void WakeWriter()
    {
        waitingWriter?.SetResult();
        waitingWriter = null;
    }
}
