using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;

namespace Twin.Actors.Fleets.Journal;

/// <summary>A hash of text that is the same in every process and version, so that it can be stored.</summary>
internal static class StableHash
{
    /// <summary>The first 64 bits of the text's SHA-256.</summary>
    public static long Compute(string text)
    {
        var digest = SHA256.HashData(Encoding.UTF8.GetBytes(text));
        return BinaryPrimitives.ReadInt64LittleEndian(digest);
    }
}
