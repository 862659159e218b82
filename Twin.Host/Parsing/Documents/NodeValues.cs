using System.Globalization;
using Twin.Actors.Chips;

namespace Twin.Host.Parsing.Documents;

/// <summary>Reads a node as a value of some type, or says why it is not one.</summary>
internal static class NodeValues
{
    public static string Text(this DocumentNode node) => node.Written("text");

    public static string Text(this DocumentNode node, int maxLength) =>
        node.Text() is var text && text.Length <= maxLength
            ? text
            : throw node.Error($"at most {maxLength} characters are allowed");

    public static bool Flag(this DocumentNode node) => node.AsFlag() ?? throw node.Expected("true or false (or high or low)");

    public static bool? AsFlag(this DocumentNode node) => (node as Scalar)?.Value?.Trim().ToUpperInvariant() switch
    {
        "TRUE" or "HIGH" or "ON" or "YES" or "H" or "1" or "1.0" => true,
        "FALSE" or "LOW" or "OFF" or "NO" or "L" or "0" or "0.0" => false,
        _ => null,
    };

    public static int Whole(this DocumentNode node, int min, int max) =>
        node is Scalar { Value: { } text } && Parsing.Quantity.TryParse(text, Dimension.Number, out var value, out _)
        && value >= min && value <= max && double.IsInteger(value)
            ? (int)value
            : throw node.Expected($"a whole number from {min} to {max}");

    public static ulong Seed(this DocumentNode node) =>
        decimal.TryParse(node.Written("a seed"), NumberStyles.Float, CultureInfo.InvariantCulture, out var seed)
        && decimal.IsInteger(seed) && seed is >= 0 and <= ulong.MaxValue
            ? (ulong)seed
            : throw node.Expected($"a whole number from 0 to {ulong.MaxValue}");

    public static T Word<T>(this DocumentNode node)
        where T : struct, Enum =>
        node is Scalar { Value: { } text }
            ? node.Word<T>(text)
            : throw node.Expected($"one of {string.Join(", ", WireName.All<T>())}");

    /// <summary>An entry's key as one of an enum's words.</summary>
    public static T KeyWord<T>(this Entry entry)
        where T : struct, Enum => WireName.TryParse<T>(entry.Key.Replace(' ', '-'), out var word)
            ? word
            : throw entry.Value.Error($"unknown key; {Spelling.Hint(entry.Key, WireName.All<T>())}");

    public static bool Is(this DocumentNode node, string word) => node is Scalar { Value: { } text } && Spelling.Same(text.Trim(), word);

    public static double Quantity(this DocumentNode node, Dimension dimension) =>
        Parsing.Quantity.TryParse(node.Written("a number"), dimension, out var value, out var problem)
            ? value
            : throw node.Error(problem);

    public static double Quantity(this DocumentNode node, QuantityRange range)
    {
        var value = node.Quantity(range.Dimension);
        return range.Holds(value) ? value : throw node.Error(range.Refusal(node.Text(), value));
    }

    /// <summary>A time, exact to the nanosecond however long it is.</summary>
    public static long Nanoseconds(this DocumentNode node, QuantityRange range)
    {
        _ = node.Quantity(range);
        return Parsing.Quantity.Nanoseconds(node.Text());
    }

    private static T Word<T>(this DocumentNode node, string text)
        where T : struct, Enum => WireName.TryParse<T>(text.Trim().Replace(' ', '-'), out var word)
            ? word
            : throw node.Error($"{Spelling.Quote(text)} is not known; {Spelling.Hint(text, WireName.All<T>())}");

    private static string Written(this DocumentNode node, string wanted) => (node as Scalar)?.Value ?? throw node.Expected(wanted);
}
