using System.Reflection;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using System.Xml.Linq;

namespace Twin.Tests.Contracts;

/// <summary>
/// Writes the JSON Schema of what <see cref="TwinJson"/> makes of a type, with its comments as descriptions. The framework's
/// exporter describes what can be read instead, and so gets wrong which keys are always there and which can be null.
/// </summary>
internal sealed class SchemaWriter(Type root)
{
    private const int Width = 110;

    private static readonly JsonSerializerOptions Plain = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private static readonly ILookup<string?, XElement> Comments = XDocument
        .Load(Path.Combine(AppContext.BaseDirectory, "Twin.Contracts.xml"))
        .Descendants("member").ToLookup(member => member.Attribute("name")?.Value);

    private readonly JsonObject definitions = [];

    public static string Snake(Type type) => JsonNamingPolicy.SnakeCaseLower.ConvertName(type.Name);

    public static IEnumerable<string> Words(Type type) =>
        (IEnumerable<string>?)typeof(WireName).GetMethod(nameof(WireName.All))?.MakeGenericMethod(type).Invoke(null, null) ?? [];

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

        return Layout(schema, "") + "\n";
    }

    /// <summary>On one line where that fits.</summary>
    private static string Layout(JsonNode? node, string indent)
    {
        var (open, close, parts) = node switch
        {
            JsonObject map => ("{ ", " }", map.Select(pair => $"\"{pair.Key}\": {Layout(pair.Value, indent + "  ")}").ToList()),
            JsonArray list => ("[", "]", list.Select(item => Layout(item, indent + "  ")).ToList()),
            _ => ("", "", [node?.ToJsonString(Plain) ?? "null"]),
        };
        var line = open + string.Join(", ", parts) + close;
        return node is JsonValue || indent.Length + line.Length <= Width
            ? line
            : $"{open.Trim()}\n{indent}  {string.Join($",\n{indent}  ", parts)}\n{indent}{close.Trim()}";
    }

    private static JsonObject Typed(string type) => new() { ["type"] = type };

    private static JsonArray List(IEnumerable<JsonNode?> items) => [.. items];

    private static JsonObject Described(JsonObject schema, XElement? comment)
    {
        if (comment is not null)
        {
            var words = comment.Nodes().Select(
                node => node is XElement tag ? tag.FirstAttribute?.Value.Split('.')[^1] ?? tag.Value : ((XText)node).Value);
            var text = string.Concat(words).Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
            schema.Insert(0, "description", string.Join(' ', text));
        }

        return schema;
    }

    private static XElement? CommentOn(MemberInfo member) =>
        Comments[$"T:{member.DeclaringType?.FullName}"].Elements("param")
            .FirstOrDefault(param => param.FirstAttribute?.Value == member.Name)
        ?? Comments[$"P:{member.DeclaringType?.FullName}.{member.Name}"].Elements("summary").FirstOrDefault();

    private JsonObject Use(Type declared)
    {
        var type = Nullable.GetUnderlyingType(declared) ?? declared;
        var info = TwinJson.Options.GetTypeInfo(type);
        return (Type.GetTypeCode(type), info) switch
        {
            _ when type.IsEnum => Link(type),
            (TypeCode.String, _) => Typed("string"),
            (TypeCode.Boolean, _) => Typed("boolean"),
            (TypeCode.Double, _) => Typed("number"),
            (TypeCode.Int32 or TypeCode.Int64, _) => Typed("integer"),
            (TypeCode.DateTime, _) => new() { ["type"] = "string", ["format"] = "date-time" },
            (_, { Kind: JsonTypeInfoKind.Enumerable, ElementType: { } item }) =>
                new() { ["type"] = "array", ["items"] = Use(item) },
            (_, { Kind: JsonTypeInfoKind.Dictionary, ElementType: { } item }) =>
                new() { ["type"] = "object", ["additionalProperties"] = Use(item) },
            _ => Link(type),
        };
    }

    private JsonObject Link(Type type)
    {
        if (type != root && definitions.TryAdd(Snake(type), null))
        {
            definitions[Snake(type)] = Define(type);
        }

        return new() { ["$ref"] = type == root ? "#" : $"#/definitions/{Snake(type)}" };
    }

    private JsonObject Define(Type type) => Described(
        type.IsEnum ? new() { ["enum"] = List(Words(type).Select(word => (JsonNode)word)) }
        : type == typeof(Clearing) ? new() { ["oneOf"] = List([new JsonObject { ["const"] = "all" }, Use(typeof(Fault))]) }
        : Record(type),
        Comments[$"T:{type.FullName}"].Elements("summary").FirstOrDefault());

    private JsonObject Record(Type type)
    {
        var info = TwinJson.Options.GetTypeInfo(type);
        var (properties, required) = (new JsonObject(), new List<string>());
        if (type.BaseType?.GetCustomAttributes<JsonDerivedTypeAttribute>()
            .FirstOrDefault(kind => kind.DerivedType == type) is { } derived)
        {
            properties["type"] = new JsonObject { ["const"] = (string?)derived.TypeDiscriminator };
            required.Add("type");
        }

        foreach (var property in info.Properties)
        {
            if (property is { Get: not null, AttributeProvider: MemberInfo member } && member.DeclaringType == type)
            {
                var writesNull = property.IsGetNullable
                    && member.GetCustomAttribute<JsonIgnoreAttribute>()?.Condition == JsonIgnoreCondition.Never;
                var value = writesNull
                    ? new() { ["anyOf"] = List([Use(property.PropertyType), Typed("null")]) }
                    : Use(property.PropertyType);
                properties[property.Name] = value.ContainsKey("$ref") ? value : Described(value, CommentOn(member));
                required.AddRange(writesNull || !property.IsGetNullable ? [property.Name] : []);
            }
        }

        var schema = Typed("object");
        (schema["required"], schema["properties"]) = (List(required.Select(name => (JsonNode)name)), properties);
        if (info.PolymorphismOptions is { } kinds)
        {
            schema["oneOf"] = List(kinds.DerivedTypes.Select(kind => Link(kind.DerivedType)));
        }

        return schema;
    }
}
