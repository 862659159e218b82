using System.Buffers;
using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>
/// A state or an event as the JSON that <see cref="TwinJson"/> gives. The serializer compiles over a thousand methods before it
/// writes its first value, which is much of a short run. This walks the records by plain reflection instead.
/// </summary>
internal static class PayloadTree
{
    private static readonly ConcurrentDictionary<Type, PayloadKey[]> KeysByType = new();
    private static readonly ConcurrentDictionary<Enum, string> EnumNames = new();

    public static JsonElement From(object payload)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
        {
            WriteValue(writer, payload);
        }

        return JsonElement.Parse(buffer.WrittenSpan);
    }

    private static void WriteValue(Utf8JsonWriter writer, object? value)
    {
        switch (value)
        {
            case null:
                writer.WriteNullValue();
                break;
            case bool flag:
                writer.WriteBooleanValue(flag);
                break;
            case double number:
                writer.WriteNumberValue(number);
                break;
            case int or long:
                writer.WriteNumberValue(Convert.ToInt64(value));
                break;
            case string text:
                writer.WriteStringValue(text);
                break;
            case Enum member:
                writer.WriteStringValue(EnumNames.GetOrAdd(member, SpellEnum));
                break;
            case IList items:
                WriteList(writer, items);
                break;
            default:
                WriteObject(writer, value);
                break;
        }
    }

    private static void WriteList(Utf8JsonWriter writer, IList items)
    {
        writer.WriteStartArray();
        for (var index = 0; index < items.Count; index++)
        {
            WriteValue(writer, items[index]);
        }

        writer.WriteEndArray();
    }

    private static void WriteObject(Utf8JsonWriter writer, object value)
    {
        var keys = KeysByType.GetOrAdd(value.GetType(), ListKeys);
        if (keys.Length == 0)
        {
            JsonSerializer.Serialize(writer, value, value.GetType(), TwinJson.Options);
            return;
        }

        writer.WriteStartObject();
        if (value is UnitEvent unitEvent)
        {
            writer.WriteString("type", unitEvent.Kind);
        }

        foreach (var key in keys)
        {
            var field = key.Property.GetValue(value);
            if (field is not null || key.KeepsNull)
            {
                writer.WritePropertyName(key.Name);
                WriteValue(writer, field);
            }
        }

        writer.WriteEndObject();
    }

    /// <summary>None for a type that is left to the serializer: one that is not a contract, or has its own converter.</summary>
    private static PayloadKey[] ListKeys(Type type)
    {
        if (type.Assembly != typeof(UnitState).Assembly || type.IsDefined(typeof(JsonConverterAttribute)))
        {
            return [];
        }

        var keys = new List<PayloadKey>();
        foreach (var property in type.GetProperties(BindingFlags.Public | BindingFlags.Instance))
        {
            var ignore = property.GetCustomAttribute<JsonIgnoreAttribute>();
            if (ignore is not { Condition: JsonIgnoreCondition.Always })
            {
                var ownName = property.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name;
                var name = ownName ?? JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name);
                keys.Add(new PayloadKey(name, property, KeepsNull: ignore is { Condition: JsonIgnoreCondition.Never }));
            }
        }

        return [.. keys];
    }

    private static string SpellEnum(Enum member)
    {
        var name = member.ToString();
        var ownName = member.GetType().GetField(name)?.GetCustomAttribute<JsonStringEnumMemberNameAttribute>()?.Name;
        return ownName ?? JsonNamingPolicy.KebabCaseLower.ConvertName(name);
    }

    private sealed record PayloadKey(string Name, PropertyInfo Property, bool KeepsNull);
}
