using System.Text.Json;
using Newtonsoft.Json.Linq;

namespace Twin.Host.Formats.Mappings.Decoders;

/// <summary>One JSON value that expressions are evaluated on. It is copied for the JMESPath library once, if at all.</summary>
internal sealed class QueriedJson(JsonElement element)
{
    public JsonElement Element => element;

    public JToken Tree => field ??= Copy(element);

    private static JToken Copy(JsonElement value)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                var copy = new JObject();
                foreach (var property in value.EnumerateObject())
                {
                    copy[property.Name] = Copy(property.Value);
                }

                return copy;
            case JsonValueKind.Array:
                return new JArray(value.EnumerateArray().Select(Copy));
            case JsonValueKind.String:
                return new JValue(value.GetString());
            case JsonValueKind.Number:
                return value.TryGetInt64(out var whole) ? new JValue(whole) : new JValue(value.GetDouble());
            case JsonValueKind.True or JsonValueKind.False:
                return new JValue(value.GetBoolean());
            default:
                return JValue.CreateNull();
        }
    }
}
