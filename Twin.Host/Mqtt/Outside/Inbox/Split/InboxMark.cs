using System.Text.Json;

namespace Twin.Host.Mqtt.Outside.Inbox.Split;

/// <summary>
/// A message that every session gets at the same point among the requests. The sessions number fleet commands by counting on
/// from the last mark, so a mark brings back into step one that has missed a command.
/// </summary>
/// <param name="Split">If given, the <see cref="SplitTopics"/> that are in force from this point on.</param>
internal sealed record InboxMark(long Place, string? Split)
{
    /// <returns>Null if the payload is no mark.</returns>
    public static InboxMark? Read(ReadOnlySpan<byte> payload)
    {
        try
        {
            return JsonSerializer.Deserialize<InboxMark>(payload, TwinJson.Options);
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
