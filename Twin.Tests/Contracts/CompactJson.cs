using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Twin.Tests.Contracts;

/// <summary>Writes indented JSON, but keeps an object or an array on one line where it fits.</summary>
internal static class CompactJson
{
    private const int MaxWidth = 110;

    private static readonly JsonSerializerOptions Unescaped = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static string Format(JsonNode? node, string indent = "")
    {
        var innerIndent = indent + "  ";
        switch (node)
        {
            case JsonObject map:
                var members = map.Select(member => $"\"{member.Key}\": {Format(member.Value, innerIndent)}");
                return Enclose("{ ", [.. members], " }", indent);
            case JsonArray list:
                var items = list.Select(item => Format(item, innerIndent));
                return Enclose("[", [.. items], "]", indent);
            default:
                return node?.ToJsonString(Unescaped) ?? "null";
        }
    }

    private static string Enclose(string open, List<string> parts, string close, string indent)
    {
        var oneLine = open + string.Join(", ", parts) + close;
        if (indent.Length + oneLine.Length <= MaxWidth)
        {
            return oneLine;
        }

        var lines = string.Join(",\n", parts.Select(part => $"{indent}  {part}"));
        return $"{open.Trim()}\n{lines}\n{indent}{close.Trim()}";
    }
}
