namespace Twin.Actors.Fleets;

/// <summary>The other nodes of the cluster, which can be asked what they know. An answer may be of any size.</summary>
internal interface IPeers
{
    bool IsCluster { get; }

    /// <summary>The other nodes that are not known to be silent. A node that is started again has a new name.</summary>
    IReadOnlyList<string> ListOthers();

    /// <summary>Whether a partition runs on this node, or is being loaded here.</summary>
    bool RunsHere(int partition);

    /// <summary>Says how this node answers a kind of question. The function runs on the thread pool.</summary>
    /// <param name="kind">A name with a version, such as <c>census/1</c>.</param>
    void Answer(string kind, Func<byte[], byte[]> answer);

    /// <exception cref="FleetUnavailableException">The node did not answer in time, fell silent, or could not answer.</exception>
    Task<byte[]> AskAsync(string node, string kind, byte[] question, TimeSpan timeout);
}
