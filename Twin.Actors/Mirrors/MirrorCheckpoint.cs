namespace Twin.Actors.Mirrors;

/// <summary>What a mirror must not forget over a restart.</summary>
internal sealed record MirrorCheckpoint(long Seq)
{
    public byte[] ToUtf8() => TwinJson.ToUtf8(this);

    public static MirrorCheckpoint FromUtf8(ReadOnlySpan<byte> utf8) => TwinJson.Read<MirrorCheckpoint>(utf8);
}
