using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Twin.Host.Formats.Mappings.Decoders;

/// <summary>
/// A JMESPath expression that is only keys and indexes, such as <c>INA3221.Current[0]</c>. Nearly all are, and following one
/// needs no copy of the message for the JMESPath library.
/// </summary>
internal sealed partial class PlainPath
{
    private const string Key = """(?:(?<step>[A-Za-z_][A-Za-z0-9_]*)|(?<step>"[^"\\\p{Cc}]+"))""";
    private const string Index = @"(?<step>\[-?[0-9]{1,6}\])";

    private readonly ImmutableArray<PathStep> steps;

    private PlainPath(ImmutableArray<PathStep> steps) => this.steps = steps;

    /// <summary>Null when the expression is more than a plain path.</summary>
    public static PlainPath? TryParse(string expression)
    {
        var match = WholePath().Match(expression);
        return match.Success ? new PlainPath([.. match.Groups["step"].Captures.Select(step => ReadStep(step.Value))]) : null;
    }

    /// <summary>Every single value under an element, with its expression. Of a repeated key, the last counts.</summary>
    public static IEnumerable<(string Path, JsonElement Value)> ListValues(JsonElement element, string path = "") =>
        element.ValueKind switch
        {
            JsonValueKind.Object => element.EnumerateObject()
                .GroupBy(key => key.Name)
                .SelectMany(sameName => ListValues(sameName.Last().Value, Append(path, sameName.Key))),
            JsonValueKind.Array => element.EnumerateArray().SelectMany((item, index) => ListValues(item, $"{path}[{index}]")),
            _ => [(path is "" ? "@" : path, element)],
        };

    /// <summary>Null when the path leads nowhere.</summary>
    public JsonElement? Follow(JsonElement element)
    {
        foreach (var (key, index) in steps)
        {
            if (key is not null)
            {
                if (element.ValueKind != JsonValueKind.Object || !element.TryGetProperty(key, out element))
                {
                    return null;
                }

                continue;
            }

            // A negative index counts from the end.
            var length = element.ValueKind == JsonValueKind.Array ? element.GetArrayLength() : 0;
            var place = index < 0 ? length + index : index;
            if (place < 0 || place >= length)
            {
                return null;
            }

            element = element[place];
        }

        return element;
    }

    private static string Append(string path, string key)
    {
        var step = BareKey().IsMatch(key) ? key : JsonPayload.Quote(key);
        return path is "" ? step : $"{path}.{step}";
    }

    private static PathStep ReadStep(string text) => text[0] == '['
        ? new PathStep(Key: null, int.Parse(text[1..^1]))
        : new PathStep(Encoding.UTF8.GetBytes(text.Trim('"')), Index: 0);

    [GeneratedRegex($@"^(?:{Key}|{Index})(?:\.{Key}|{Index})*\z")]
    private static partial Regex WholePath();

    [GeneratedRegex(@"^(?!(let|in)\z)[A-Za-z_][A-Za-z0-9_]*\z")]
    private static partial Regex BareKey();

    /// <summary>A key in UTF-8, or else an index.</summary>
    private readonly record struct PathStep(byte[]? Key, int Index);
}
