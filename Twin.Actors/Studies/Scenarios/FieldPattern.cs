using System.Text.Json;
using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>What some fields of a state or an event should be. It is held against the very JSON that users see.</summary>
internal sealed record FieldPattern(ImmutableArray<Field> Fields)
{
    public bool Matches(JsonElement json) => Fields.All(field => field.Matches(json));

    public override string ToString() => $"{{ {string.Join(", ", Fields)} }}";
}

/// <param name="Path">Keys from the top down. A number picks an item of a list, counted from 1.</param>
internal sealed record Field(ImmutableArray<string> Path, ExpectedValue Wanted)
{
    public bool Matches(JsonElement json) => Wanted.Accepts(ValueIn(json));

    public string Found(JsonElement json) => $"{string.Join('.', Path)} is {Wanted.Show(ValueIn(json))}";

    public override string ToString() => $"{string.Join('.', Path)}: {Wanted}";

    /// <summary>An absent field is undefined.</summary>
    private JsonElement ValueIn(JsonElement json) => Path.Aggregate(json, (outer, key) => outer.ValueKind switch
    {
        JsonValueKind.Object when outer.TryGetProperty(key, out var inner) => inner,
        JsonValueKind.Array when int.TryParse(key, out var place) && place <= outer.GetArrayLength() => outer[place - 1],
        _ => default,
    });
}

/// <summary>The values that a field may have.</summary>
internal abstract record ExpectedValue
{
    public abstract bool Accepts(JsonElement value);

    public virtual string Show(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Undefined => "absent",
        JsonValueKind.String => value.ToString(),
        _ => value.GetRawText(),
    };

    /// <summary>Null, or absent.</summary>
    public sealed record Nothing : ExpectedValue
    {
        public override bool Accepts(JsonElement value) => value.ValueKind is JsonValueKind.Null or JsonValueKind.Undefined;

        public override string ToString() => "null";
    }

    public sealed record TrueOrFalse(bool Value) : ExpectedValue
    {
        public override bool Accepts(JsonElement value) => value.ValueKind == (Value ? JsonValueKind.True : JsonValueKind.False);

        public override string ToString() => Value ? "true" : "false";
    }

    public sealed record Text(string Value) : ExpectedValue
    {
        public override bool Accepts(JsonElement value) =>
            value.ValueKind == JsonValueKind.String && Value.Equals(value.GetString(), StringComparison.OrdinalIgnoreCase);

        public override string ToString() => Value;
    }

    public sealed record Number(double Low, double High, Dimension Dimension) : ExpectedValue
    {
        /// <summary>Enough that 50 mA worked out from parts equals 50 mA as typed.</summary>
        private const double Slack = 1e-12;

        public override bool Accepts(JsonElement value) =>
            value.ValueKind == JsonValueKind.Number && value.GetDouble() is var number
            && number >= Low - (Math.Abs(Low) * Slack) && number <= High + (Math.Abs(High) * Slack);

        public override string Show(JsonElement value) =>
            value.ValueKind == JsonValueKind.Number ? Format(value.GetDouble()) : base.Show(value);

        public override string ToString() => Low == High ? Format(Low) : $"{Format(Low)} to {Format(High)}";

        private string Format(double number) => Engineering.Format(number, Dimension, 7);
    }

    /// <summary>A list that holds an item like each of these. With none given, an empty list.</summary>
    public sealed record Items(ImmutableArray<FieldPattern> Patterns) : ExpectedValue
    {
        public override bool Accepts(JsonElement value) => value.ValueKind == JsonValueKind.Array
            && (Patterns.IsEmpty ? value.GetArrayLength() == 0 : Patterns.All(item => value.EnumerateArray().Any(item.Matches)));

        public override string ToString() => $"[{string.Join(", ", Patterns)}]";
    }
}
