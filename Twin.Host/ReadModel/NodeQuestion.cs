using Twin.Actors.Fleets;

namespace Twin.Host.ReadModel;

/// <summary>
/// Something that every node answers about itself. Between nodes it travels as JSON, so its types may only gain optional
/// properties unless <c>kind</c> gets a new version.
/// </summary>
internal sealed class NodeQuestion<TAnswer>
{
    private readonly IPeers peers;
    private readonly string kind;

    public NodeQuestion(IPeers peers, string kind, Func<TAnswer> answer)
    {
        this.peers = peers;
        this.kind = kind;
        peers.Answer(kind, _ => TwinJson.ToUtf8(answer()));
    }

    /// <summary>The answers of those other nodes that give one in time, by node.</summary>
    public async Task<Dictionary<string, TAnswer>> AskOthersAsync(TimeSpan timeout)
    {
        var asked = peers.ListOthers().ToDictionary(node => node, node => peers.AskAsync(node, kind, [], timeout));
        Dictionary<string, TAnswer> answers = [];
        foreach (var (node, answer) in asked)
        {
            try
            {
                answers[node] = TwinJson.Read<TAnswer>(await answer);
            }
            catch (FleetUnavailableException)
            {
                // The caller goes on with what the node said last. The cluster logs a node that stays silent.
            }
        }

        return answers;
    }
}
