using Twin.Host.Mqtt.Outside.Inbox.Split;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>An arrival, what is to be done with it, and its row if it is to be stored.</summary>
internal sealed record Admission(Arrival Arrival, Treatment Treatment, InboxRow? Row = null, long? Place = null);

/// <summary>Decides about one session's arrivals in their order, and numbers those that are to be stored.</summary>
internal sealed class Admissions(InboxContext context, ISessionRole role, InboxLease lease, IEnumerable<InboxRow> stored)
{
    private readonly Receipts receipts = new(stored.Where(row => row.Position > lease.Confirmed));
    private readonly string marksTopic = InboxTopics.Marks(lease.Fleet);
    private long head = lease.Head;
    private long place = Math.Max(lease.Place, lease.Reached);
    private BrokerConnection? lastConnection;

    public SplitTopics Split { get; private set; } = SplitTopics.Parse(lease.Split);

    /// <summary>The lease as it is to be stored with the rows so far.</summary>
    public InboxLease Lease => lease with { Head = head, Place = place, Split = Split.Text };

    public void Confirm(long position) => receipts.Confirm(position);

    public bool ChangesSplit(Arrival arrival) => ReadNewMark(arrival)?.Split is not null;

    public Admission Admit(Arrival arrival)
    {
        if (arrival.Connection != lastConnection)
        {
            lastConnection = arrival.Connection;
            receipts.BeginConnection();
        }

        var mark = ReadNewMark(arrival);
        var treatment = mark is null ? Sort(arrival) : Treatment.Handle;
        if (treatment != Treatment.Handle)
        {
            return new Admission(arrival, treatment);
        }

        if (arrival.IsAtMostOnce)
        {
            return new Admission(arrival, treatment, Row: null, TakePlace(arrival, mark));
        }

        var row = arrival.ToRow(head + 1);
        var isRepeat = arrival.Message.Dup && receipts.TakeRepeat(row);
        if (isRepeat)
        {
            return new Admission(arrival, Treatment.PassOver);
        }

        head++;
        receipts.Add(row);
        return new Admission(arrival, treatment, TakePlace(arrival, mark) is { } taken ? row with { Place = taken } : row);
    }

    private Treatment Sort(Arrival arrival)
    {
        // A retained fleet command is ignored, so the sessions need not meet for it.
        var isIgnored = arrival.IsOldRetained || arrival.Message is { Topic: Topics.FleetCommands, Retain: true };
        return isIgnored ? Treatment.PassOver : role.Sort(arrival.Message, Split);
    }

    private InboxMark? ReadNewMark(Arrival arrival)
    {
        if (!context.Split.IsActive || arrival.Message.Topic != marksTopic)
        {
            return null;
        }

        var mark = InboxMark.Read(arrival.Message.ToBusMessage().Payload.Span);
        return mark?.Place > place ? mark : null;
    }

    /// <summary>A mark states its place, and each fleet command takes the next.</summary>
    private long? TakePlace(Arrival arrival, InboxMark? mark)
    {
        if (mark is not null)
        {
            place = mark.Place;
            Split = mark.Split is null ? Split : SplitTopics.Parse(mark.Split);
            return place;
        }

        if (Split.IsEmpty || arrival.Message.Topic != Topics.FleetCommands)
        {
            return null;
        }

        place++;
        return place;
    }
}
