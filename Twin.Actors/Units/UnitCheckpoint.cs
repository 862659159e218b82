using System.Text.Json;

namespace Twin.Actors.Units;

/// <summary>The whole state of a unit and its blocks at one moment.</summary>
internal sealed record UnitCheckpoint(long NowNs, long Seq)
{
    public byte[] ToUtf8() => JsonSerializer.SerializeToUtf8Bytes(this);

    public static UnitCheckpoint FromUtf8(ReadOnlySpan<byte> utf8) =>
        JsonSerializer.Deserialize<UnitCheckpoint>(utf8) ?? throw new JsonException("A checkpoint cannot be null.");
}
