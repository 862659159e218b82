using System.Text.Encodings.Web;
using System.Text.Json;
using Twin.Host.Formats.Payloads;

namespace Twin.Host.Formats.Mappings.Decoders;

/// <summary>Parses JSON as devices write it, and reads its single values.</summary>
internal static class JsonPayload
{
    private const int MaxCauseShown = 160;

    private static readonly JsonDocumentOptions Options = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = MappingLimits.MaxDepth,
    };

    /// <summary>Parses the payload, and has <paramref name="read"/> take what it needs from it.</summary>
    /// <exception cref="InputException">The payload is not JSON.</exception>
    public static void Read(ReadOnlyMemory<byte> payload, Action<JsonElement> read)
    {
        var repaired = LenientJson.Repair(payload.Span);
        try
        {
            using var document = JsonDocument.Parse(repaired == payload.Span ? payload : repaired.ToArray(), Options);
            read(document.RootElement);
        }
        catch (JsonException problem)
        {
            // The runtime's message ends in a position of its own, counted from 0.
            var cause = Spelling.Printable(problem.Message.Split(" LineNumber:")[0], MaxCauseShown);
            throw new InputException($"not valid JSON at line {problem.LineNumber + 1}: {cause}", problem);
        }
        catch (InvalidOperationException problem)
        {
            // A string is decoded only when it is read.
            throw new InputException("not valid JSON: a string is not valid Unicode", problem);
        }
    }

    /// <summary>Text as a JSON string, which JMESPath and YAML read alike.</summary>
    public static string Quote(string text) => $"\"{JsonEncodedText.Encode(text, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";

    /// <summary>Null for a list or an object.</summary>
    public static RawValue? ToRawValue(JsonElement element) => element.ValueKind switch
    {
        JsonValueKind.Number => RawValue.FromNumber(element.GetDouble()),
        JsonValueKind.String => RawValue.FromText(element.GetString() ?? ""),
        JsonValueKind.True => RawValue.FromFlag(true),
        JsonValueKind.False => RawValue.FromFlag(false),
        JsonValueKind.Null => RawValue.Null,
        _ => null,
    };

    /// <summary>A string, or a number with all its digits; null for anything else.</summary>
    public static string? ToText(JsonElement? element) => element?.ValueKind switch
    {
        JsonValueKind.String => element.Value.GetString(),
        JsonValueKind.Number => element.Value.GetRawText(),
        _ => null,
    };
}
