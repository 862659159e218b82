using Twin.Actors.Fleets;

namespace Twin.Host.ReadModel;

/// <summary>
/// Something that each node answers about its share of the fleet. This node answers by a plain call. Between nodes it travels as
/// JSON, so its types may only gain optional properties unless <c>kind</c> gets a new version.
/// </summary>
internal sealed class ShareQuestion<TQuestion, TAnswer>
{
    /// <summary>Going through more units than this takes some milliseconds.</summary>
    private const int MostUnitsToScanInPool = 10_000;

    private readonly IPeers peers;
    private readonly FleetView view;
    private readonly string kind;
    private readonly Func<TQuestion, PartitionSet, TAnswer> answer;

    public ShareQuestion(IPeers peers, FleetView view, string kind, Func<TQuestion, PartitionSet, TAnswer> answer)
    {
        this.peers = peers;
        this.view = view;
        this.kind = kind;
        this.answer = answer;
        peers.Answer(kind, json => TwinJson.ToUtf8(Answer(TwinJson.Read<Request>(json))));
    }

    /// <summary>Whether its answer goes through all of the node's units.</summary>
    public bool ScansUnits { get; init; }

    /// <exception cref="FleetUnavailableException">The node does not answer, or no longer has its share.</exception>
    public async Task<TAnswer> AskAsync(NodeShare share, TQuestion question)
    {
        var request = new Request(share.Partitions, share.Whole, question);
        if (share.Node == NodeShare.ThisNode)
        {
            return await AnswerHereAsync(request);
        }

        return TwinJson.Read<TAnswer>(await peers.AskAsync(share.Node, kind, TwinJson.ToUtf8(request), FleetCensus.LongTimeout));
    }

    /// <summary>Asks every node of the layout at once, and gives the answers in its order.</summary>
    /// <exception cref="FleetUnavailableException">A node does not answer, or no longer has its share.</exception>
    public Task<TAnswer[]> AskAllAsync(FleetLayout layout, TQuestion question) =>
        Task.WhenAll(layout.Shares.Select(share => AskAsync(share, question)));

    /// <summary>A long scan gets a thread of its own. The pool has one for each core, and FAIL events need them.</summary>
    private async ValueTask<TAnswer> AnswerHereAsync(Request request)
    {
        if (!ScansUnits || view.UnitCount <= MostUnitsToScanInPool)
        {
            return Answer(request);
        }

        return await Task.Factory.StartNew(
            () => Answer(request), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    private TAnswer Answer(Request request)
    {
        var result = answer(request.Question, request.Partitions);

        // Checked afterwards, because a partition may be forgotten while the answer is worked out.
        if (!request.Whole.List().All(view.IsWhole))
        {
            throw new FleetUnavailableException(FleetLayout.NotWholeReason);
        }

        return result;
    }

    /// <summary>A question, with the share that the asker believes the node to have.</summary>
    private sealed record Request(PartitionSet Partitions, PartitionSet Whole, TQuestion Question);
}
