using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>
/// The stored messages whose PUBACK the broker may not have. It sends those again on the next connection, with the DUP flag and
/// under the same Packet Identifier (MQTT 5, 4.4). That tells them from new messages that say the same.
/// </summary>
internal sealed class Receipts(IEnumerable<InboxRow> oldestFirst)
{
    private readonly Queue<Receipt> unconfirmed = new(oldestFirst.Select(Receipt.FromRow));

    /// <summary>How many of each receipt may still come again on this connection.</summary>
    private Dictionary<Receipt, int> expected = [];

    /// <summary>RabbitMQ numbers each connection's packets from 1, repeats too. Null until the first repeat.</summary>
    private bool? isRenumbered;

    public void Add(InboxRow row) => unconfirmed.Enqueue(Receipt.FromRow(row));

    /// <summary>The broker has the acknowledgements up to this position.</summary>
    public void Confirm(long position)
    {
        while (unconfirmed.Count > 0 && unconfirmed.Peek().Position <= position)
        {
            unconfirmed.Dequeue();
        }
    }

    public void BeginConnection()
    {
        isRenumbered = null;
        expected = Count(unconfirmed.Select(receipt => receipt with { Position = 0 }));
    }

    /// <summary>Whether a message with the DUP flag has been stored already. Each receipt stands for one such message.</summary>
    public bool TakeRepeat(InboxRow row)
    {
        var receipt = Receipt.FromRow(row) with { Position = 0 };
        if (isRenumbered is null)
        {
            isRenumbered = receipt.PacketId == 1 && !expected.ContainsKey(receipt);
            if (isRenumbered == true)
            {
                expected = Count(unconfirmed.Select(known => known with { Position = 0, PacketId = 0 }));
            }
        }

        var key = isRenumbered == true ? receipt with { PacketId = 0 } : receipt;
        var count = expected.GetValueOrDefault(key);
        if (count > 0)
        {
            expected[key] = count - 1;
        }

        return count > 0;
    }

    private static Dictionary<Receipt, int> Count(IEnumerable<Receipt> receipts) =>
        receipts.CountBy(receipt => receipt).ToDictionary();

    /// <summary>What tells a message from others. The hash is never stored.</summary>
    private readonly record struct Receipt(long Position, int PacketId, string Topic, int PayloadHash)
    {
        public static Receipt FromRow(InboxRow row)
        {
            var hash = new HashCode();
            hash.AddBytes(row.Payload);
            return new Receipt(row.Position, row.PacketId, row.Topic, hash.ToHashCode());
        }
    }
}
