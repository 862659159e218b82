using System.Text;

namespace Twin.Host.Formats.Mappings;

/// <summary>A device's last will: the topic and the payload by which its broker says that it has gone.</summary>
/// <param name="SoleUnit">The group's only unit, when the topic names none.</param>
internal sealed record WillMapping(TopicPattern Topic, string Offline, string? SoleUnit)
{
    public const int MaxLength = 256;

    /// <summary>Letter case, surrounding blanks and a C string's closing NUL make no difference.</summary>
    public bool SaysOffline(ReadOnlySpan<byte> payload)
    {
        var text = payload.Trim(" \t\r\n\0"u8);
        var isShort = text.Length <= Encoding.UTF8.GetMaxByteCount(MaxLength);
        return isShort && Encoding.UTF8.GetString(text).Equals(Offline, StringComparison.OrdinalIgnoreCase);
    }
}
