using System.IO.Compression;

namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>The body of a payload that Eclipse Tahu has compressed, with gzip or with zlib's deflate.</summary>
internal static class CompressedBody
{
    private const int ChunkBytes = 16 * 1024;

    /// <exception cref="InvalidDataException">It is neither.</exception>
    /// <exception cref="InputException">It inflates past the limit.</exception>
    public static byte[] Inflate(byte[] body)
    {
        var isGzip = body is [0x1F, 0x8B, ..];
        using var packed = new MemoryStream(body);
        using Stream inflating = isGzip
            ? new GZipStream(packed, CompressionMode.Decompress)
            : new ZLibStream(packed, CompressionMode.Decompress);
        using var inflated = new MemoryStream();
        var chunk = new byte[ChunkBytes];
        for (var count = inflating.Read(chunk); count > 0; count = inflating.Read(chunk))
        {
            inflated.Write(chunk, 0, count);
            if (inflated.Length > SparkplugLimits.MaxInflatedBytes)
            {
                throw new InputException($"the message inflates past the limit of {SparkplugLimits.MaxInflatedBytes / 1024} KiB");
            }
        }

        return inflated.ToArray();
    }
}
