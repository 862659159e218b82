using System.Text.Json;
using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>The values that a field may have. Each case prints as a scenario would state it.</summary>
internal abstract record ExpectedValue
{
    public abstract bool Accepts(JsonElement value);

    /// <summary>Writes the value that was found, in the same form as the expected one.</summary>
    public virtual string FormatActual(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Undefined => "absent",
        JsonValueKind.String => value.ToString(),
        _ => value.GetRawText(),
    };

    /// <summary>Null, or absent.</summary>
    public sealed record ExpectedNull : ExpectedValue
    {
        public override bool Accepts(JsonElement value) => value.ValueKind is JsonValueKind.Null or JsonValueKind.Undefined;

        public override string ToString() => "null";
    }

    /// <summary>One boolean value.</summary>
    public sealed record ExpectedBoolean(bool Value) : ExpectedValue
    {
        public override bool Accepts(JsonElement value) => value.ValueKind == (Value ? JsonValueKind.True : JsonValueKind.False);

        public override string ToString() => Value ? "true" : "false";
    }

    /// <summary>One string, in upper or lower case.</summary>
    public sealed record ExpectedText(string Value) : ExpectedValue
    {
        public override bool Accepts(JsonElement value) =>
            value.ValueKind == JsonValueKind.String && Value.Equals(value.GetString(), StringComparison.OrdinalIgnoreCase);

        public override string ToString() => Value;
    }

    /// <summary>A number within an inclusive range. For one exact number the ends are equal.</summary>
    public sealed record ExpectedNumber(double Low, double High, Dimension Dimension) : ExpectedValue
    {
        /// <summary>Absorbs rounding, so that 50 mA calculated from part values equals 50 mA as typed.</summary>
        private const double RelativeTolerance = 1e-12;

        private const int SignificantDigits = 7;

        public override bool Accepts(JsonElement value)
        {
            if (value.ValueKind != JsonValueKind.Number)
            {
                return false;
            }

            var number = value.GetDouble();
            var lowest = Low - (Math.Abs(Low) * RelativeTolerance);
            var highest = High + (Math.Abs(High) * RelativeTolerance);
            return number >= lowest && number <= highest;
        }

        public override string FormatActual(JsonElement value) =>
            value.ValueKind == JsonValueKind.Number ? Format(value.GetDouble()) : base.FormatActual(value);

        public override string ToString() => Low == High ? Format(Low) : $"{Format(Low)} to {Format(High)}";

        private string Format(double number) => Engineering.Format(number, Dimension, SignificantDigits);
    }

    /// <summary>A list that holds an item matching each of these patterns. With no patterns, an empty list.</summary>
    public sealed record ExpectedList(ImmutableArray<FieldPattern> Patterns) : ExpectedValue
    {
        public override bool Accepts(JsonElement value)
        {
            if (value.ValueKind != JsonValueKind.Array)
            {
                return false;
            }

            if (Patterns.IsEmpty)
            {
                return value.GetArrayLength() == 0;
            }

            return Patterns.All(pattern => value.EnumerateArray().Any(pattern.Matches));
        }

        public override string ToString() => $"[{string.Join(", ", Patterns)}]";
    }
}
