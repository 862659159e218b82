namespace Twin.Actors.Fleets;

/// <summary>A single node runs every partition, and has nobody to ask.</summary>
internal sealed class NoPeers : IPeers
{
    public bool IsCluster => false;

    public IReadOnlyList<string> ListOthers() => [];

    public bool RunsHere(int partition) => true;

    public void Answer(string kind, Func<byte[], byte[]> answer)
    {
        // Nobody will ask.
    }

    public Task<byte[]> AskAsync(string node, string kind, byte[] question, TimeSpan timeout) =>
        throw new InvalidOperationException("A single node has no other to ask.");
}
