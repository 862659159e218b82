using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Twin.Tests.Contracts;

/// <summary>
/// Writes the JSON Schema of what <see cref="TwinJson"/> writes for a type, with its comments as descriptions. The framework's
/// exporter describes what can be read instead, and so gets wrong which keys are always there and which can be null.
/// </summary>
internal sealed class SchemaWriter(Type root)
{
    private readonly JsonObject definitions = [];

    public static string GetDefinitionName(Type type) => JsonNamingPolicy.SnakeCaseLower.ConvertName(type.Name);

    /// <summary>The words by which an enum's values are written.</summary>
    public static IEnumerable<string> GetWireNames(Type enumType)
    {
        var listAll = typeof(WireName).GetMethod(nameof(WireName.All))?.MakeGenericMethod(enumType);
        return (IEnumerable<string>?)listAll?.Invoke(null, null) ?? [];
    }

    public string Write()
    {
        var schema = Define(root);
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        schema.Insert(1, "$comment", "Generated from Twin.Contracts by the tests, when TWIN_WRITE_SCHEMAS is set.");
        schema.Insert(2, "title", root.Name);
        if (definitions.Count > 0)
        {
            schema["definitions"] = definitions;
        }

        return CompactJson.Format(schema) + "\n";
    }

    private static JsonObject OfType(string jsonType) => new() { ["type"] = jsonType };

    private static JsonArray ToJsonArray(IEnumerable<string> words) => [.. words.Select(word => (JsonNode)word)];

    private static void AddDescription(JsonObject schema, string? description)
    {
        if (description is not null)
        {
            schema.Insert(0, "description", description);
        }
    }

    /// <returns>Null if the type is not written as a single JSON value.</returns>
    private static JsonObject? DescribePrimitive(Type type) => Type.GetTypeCode(type) switch
    {
        TypeCode.String => OfType("string"),
        TypeCode.Boolean => OfType("boolean"),
        TypeCode.Double => OfType("number"),
        TypeCode.Int32 or TypeCode.Int64 => OfType("integer"),
        TypeCode.DateTime => new() { ["type"] = "string", ["format"] = "date-time" },
        _ => null,
    };

    /// <summary>The value of <c>type</c> by which a derived record is told from the others. Null for any other type.</summary>
    private static string? FindDiscriminator(Type type)
    {
        var siblings = type.BaseType?.GetCustomAttributes<JsonDerivedTypeAttribute>();
        return (string?)siblings?.FirstOrDefault(kind => kind.DerivedType == type)?.TypeDiscriminator;
    }

    /// <summary>Most nulls are left out. Only a property that is marked never to be ignored is written as null.</summary>
    private static bool IsWrittenAsNull(JsonPropertyInfo property, MemberInfo member) =>
        property.IsGetNullable && member.GetCustomAttribute<JsonIgnoreAttribute>()?.Condition == JsonIgnoreCondition.Never;

    /// <summary>The schema of a value: written out for primitives and collections, and a reference for anything else.</summary>
    private JsonObject DescribeValue(Type declaredType)
    {
        var type = Nullable.GetUnderlyingType(declaredType) ?? declaredType;
        if (type.IsEnum)
        {
            return ReferTo(type);
        }

        if (DescribePrimitive(type) is { } primitive)
        {
            return primitive;
        }

        return TwinJson.Options.GetTypeInfo(type) switch
        {
            { Kind: JsonTypeInfoKind.Enumerable, ElementType: { } item } =>
                new() { ["type"] = "array", ["items"] = DescribeValue(item) },
            { Kind: JsonTypeInfoKind.Dictionary, ElementType: { } item } =>
                new() { ["type"] = "object", ["additionalProperties"] = DescribeValue(item) },
            _ => ReferTo(type),
        };
    }

    /// <summary>A <c>$ref</c> to the type's definition, which is added on first use.</summary>
    private JsonObject ReferTo(Type type)
    {
        if (type == root)
        {
            return new() { ["$ref"] = "#" };
        }

        var name = GetDefinitionName(type);
        if (!definitions.ContainsKey(name))
        {
            // The name is taken first, so that a type that refers to itself is not defined again.
            definitions[name] = null;
            definitions[name] = Define(type);
        }

        return new() { ["$ref"] = $"#/definitions/{name}" };
    }

    private JsonObject Define(Type type)
    {
        JsonObject schema;
        if (type.IsEnum)
        {
            schema = new() { ["enum"] = ToJsonArray(GetWireNames(type)) };
        }
        else if (type == typeof(Clearing))
        {
            // It has a converter of its own, which writes either "all" or a fault.
            schema = new() { ["oneOf"] = new JsonArray(new JsonObject { ["const"] = "all" }, DescribeValue(typeof(Fault))) };
        }
        else
        {
            schema = DefineRecord(type);
        }

        AddDescription(schema, ContractComments.DescribeType(type));
        return schema;
    }

    private JsonObject DefineRecord(Type type)
    {
        var info = TwinJson.Options.GetTypeInfo(type);
        var properties = new JsonObject();
        var required = new List<string>();
        if (FindDiscriminator(type) is { } discriminator)
        {
            properties["type"] = new JsonObject { ["const"] = discriminator };
            required.Add("type");
        }

        foreach (var property in info.Properties)
        {
            // An inherited property is in the schema of the base type.
            if (property.Get is null || property.AttributeProvider is not MemberInfo member || member.DeclaringType != type)
            {
                continue;
            }

            properties[property.Name] = DescribeProperty(property, member);
            if (!property.IsGetNullable || IsWrittenAsNull(property, member))
            {
                required.Add(property.Name);
            }
        }

        var schema = OfType("object");
        schema["required"] = ToJsonArray(required);
        schema["properties"] = properties;
        if (info.PolymorphismOptions is { } polymorphism)
        {
            schema["oneOf"] = new JsonArray([.. polymorphism.DerivedTypes.Select(kind => ReferTo(kind.DerivedType))]);
        }

        return schema;
    }

    private JsonObject DescribeProperty(JsonPropertyInfo property, MemberInfo member)
    {
        var schema = DescribeValue(property.PropertyType);
        if (IsWrittenAsNull(property, member))
        {
            schema = new() { ["anyOf"] = new JsonArray(schema, OfType("null")) };
        }

        // Draft 7 ignores every key beside a $ref.
        if (!schema.ContainsKey("$ref"))
        {
            AddDescription(schema, ContractComments.DescribeProperty(member));
        }

        return schema;
    }
}
