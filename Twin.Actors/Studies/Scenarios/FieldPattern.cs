using System.Text.Json;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>What some fields of a state or an event should be. It is matched against the same JSON that users see.</summary>
internal sealed record FieldPattern(ImmutableArray<ExpectedField> Fields)
{
    public bool Matches(JsonElement json) => Fields.All(field => field.Matches(json));

    public override string ToString() => $"{{ {string.Join(", ", Fields)} }}";
}

/// <summary>What one field should be.</summary>
/// <param name="Path">Keys from the top down. A number picks an item of a list, counted from 1.</param>
internal sealed record ExpectedField(ImmutableArray<string> Path, ExpectedValue Expected)
{
    private string DottedPath => string.Join('.', Path);

    public bool Matches(JsonElement json) => Expected.Accepts(FindValue(json));

    /// <summary>For example, <c>vout is 23.4 V</c>.</summary>
    public string DescribeActual(JsonElement json) => $"{DottedPath} is {Expected.FormatActual(FindValue(json))}";

    public override string ToString() => $"{DottedPath}: {Expected}";

    private static JsonElement FindChild(JsonElement parent, string key)
    {
        if (parent.ValueKind == JsonValueKind.Object)
        {
            return parent.TryGetProperty(key, out var child) ? child : default;
        }

        if (parent.ValueKind == JsonValueKind.Array && int.TryParse(key, out var position))
        {
            return position <= parent.GetArrayLength() ? parent[position - 1] : default;
        }

        return default;
    }

    /// <summary>An absent field gives an element whose kind is <see cref="JsonValueKind.Undefined"/>.</summary>
    private JsonElement FindValue(JsonElement json) => Path.Aggregate(json, FindChild);
}
