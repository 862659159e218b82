namespace Twin.Actors.Fleets.Clustering;

/// <summary>A message between two <see cref="PeerActor"/>s. Property names are JSON keys, and must not change.</summary>
/// <param name="Id">The asker's number for the question.</param>
internal abstract record PeerMessage(long Id);

/// <summary>Answered by one <see cref="PeerAnswer"/> or more, or by a <see cref="PeerRefusal"/>.</summary>
internal sealed record PeerQuestion(long Id, string Kind, byte[] Body) : PeerMessage(Id);

/// <summary>The part of an answer of <paramref name="TotalBytes"/> that begins at <paramref name="Offset"/>.</summary>
internal sealed record PeerAnswer(long Id, int Offset, int TotalBytes, ReadOnlyMemory<byte> Body) : PeerMessage(Id);

/// <summary>The node cannot answer just now.</summary>
internal sealed record PeerRefusal(long Id, string Reason) : PeerMessage(Id);
