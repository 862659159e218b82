using Twin.Actors.Mirrors.Intake;

namespace Twin.Host.Storage;

/// <summary>The row that says who reads one session of the inbox: the fleet's, or in a cluster a partition's.</summary>
/// <param name="Fleet">A random name that the store got when it was made. The broker's sessions are named after it.</param>
/// <param name="Epoch">The reader's fencing token. It rises with each claim.</param>
/// <param name="Beat">0 with no reader, and 1 until the reader has subscribed. The fleet's goes on raising it.</param>
/// <param name="Head">The position of the last message that was stored.</param>
/// <param name="Confirmed">The broker is known to have the acknowledgements up to this position.</param>
/// <param name="Filters">What the session was last subscribed to. Empty before it has been made.</param>
internal sealed record InboxLease(string Fleet, long Epoch, long Beat, long Head, long Confirmed, ImmutableArray<string> Filters)
{
    /// <summary>The <see cref="Partition"/> of the fleet's own session.</summary>
    public const int NoPartition = -1;

    /// <summary>The <see cref="Beat"/> of a reader that has just subscribed.</summary>
    public const long FirstBeat = 2;

    public int Partition { get; init; } = NoPartition;

    /// <summary>The topics that the partitions' sessions read as of <see cref="Head"/>, one to a line.</summary>
    public string Split { get; init; } = "";

    /// <summary>The last <see cref="InboxRow.Place"/> that was stored.</summary>
    public long Place { get; init; }

    /// <summary>All that came before this place is done. In the fleet's session, so is the command at that place.</summary>
    public long Reached { get; init; }

    public bool IsOfPartition => Partition != NoPartition;

    /// <summary>The session's positions count on from this one.</summary>
    public long BasePosition => (Partition + 1) * InboxStamp.PositionsPerSession;
}
