using System.Globalization;
using Twin.Actors.Chips;

namespace Twin.Actors.Parsing.Documents;

/// <summary>
/// Reads a node as a value of some type, or throws an <see cref="InputException"/> that says what is wrong with it.
/// </summary>
internal static class NodeValues
{
    public static string ReadText(this DocumentNode node) => ScalarText(node, expected: "text");

    public static string ReadText(this DocumentNode node, int maxLength)
    {
        var text = node.ReadText();
        if (text.Length > maxLength)
        {
            throw node.Error($"at most {maxLength} characters are allowed");
        }

        return text;
    }

    /// <summary>Reads a boolean or a logic level.</summary>
    public static bool ReadFlag(this DocumentNode node) =>
        node.TryReadFlag() ?? throw node.ExpectedError("true or false (or high or low)");

    /// <summary>Reads a boolean or a logic level; null when the node is neither.</summary>
    public static bool? TryReadFlag(this DocumentNode node)
    {
        var word = (node as Scalar)?.Value?.Trim().ToUpperInvariant();
        return word switch
        {
            "TRUE" or "HIGH" or "ON" or "YES" or "H" or "1" or "1.0" => true,
            "FALSE" or "LOW" or "OFF" or "NO" or "L" or "0" or "0.0" => false,
            _ => null,
        };
    }

    /// <summary>Reads a whole number, which may be written as <c>50k</c> or <c>1e6</c>.</summary>
    public static int ReadWholeNumber(this DocumentNode node, int min, int max)
    {
        if (node is Scalar { Value: { } text } && Parsing.Quantity.TryParse(text, Dimension.Number, out var value, out _))
        {
            var isInRange = value >= min && value <= max;
            if (isInRange && double.IsInteger(value))
            {
                return (int)value;
            }
        }

        throw node.ExpectedError($"a whole number from {min} to {max}");
    }

    /// <summary>Reads a random seed. It goes through a decimal, because a double cannot hold all 64 bits.</summary>
    public static ulong ReadSeed(this DocumentNode node)
    {
        var text = ScalarText(node, expected: "a seed");
        var isNumber = decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var seed);
        var isInRange = seed is >= 0 and <= ulong.MaxValue;
        if (!isNumber || !isInRange || !decimal.IsInteger(seed))
        {
            throw node.ExpectedError($"a whole number from 0 to {ulong.MaxValue}");
        }

        return (ulong)seed;
    }

    /// <summary>Reads a member of an enum by its wire name, such as <c>led-short</c>.</summary>
    public static T ReadEnum<T>(this DocumentNode node)
        where T : struct, Enum
    {
        if (node is not Scalar { Value: { } text })
        {
            throw node.ExpectedError($"one of {string.Join(", ", WireName.All<T>())}");
        }

        if (!WireName.TryParse<T>(text.Trim().Replace(' ', '-'), out var member))
        {
            throw node.Error($"{Spelling.Quote(text)} is not known; {Spelling.Hint(text, WireName.All<T>())}");
        }

        return member;
    }

    /// <summary>Reads an entry's key as a member of an enum.</summary>
    public static T KeyAs<T>(this Entry entry)
        where T : struct, Enum
    {
        if (!WireName.TryParse<T>(entry.Key.Replace(' ', '-'), out var member))
        {
            throw entry.Value.Error($"unknown key; {Spelling.Hint(entry.Key, WireName.All<T>())}");
        }

        return member;
    }

    /// <summary>Whether the node is this word, in any spelling that <see cref="Spelling.AreSame"/> allows.</summary>
    public static bool IsWord(this DocumentNode node, string word) =>
        node is Scalar { Value: { } text } && Spelling.AreSame(text.Trim(), word);

    /// <summary>Reads a number with an optional prefix and unit, in SI units or °C.</summary>
    public static double ReadQuantity(this DocumentNode node, Dimension dimension)
    {
        var text = ScalarText(node, expected: "a number");
        if (!Parsing.Quantity.TryParse(text, dimension, out var value, out var problem))
        {
            throw node.Error(problem);
        }

        return value;
    }

    public static double ReadQuantity(this DocumentNode node, QuantityRange range)
    {
        var value = node.ReadQuantity(range.Dimension);
        if (!range.Contains(value))
        {
            throw node.Error(range.DescribeRefusal(node.ReadText(), value));
        }

        return value;
    }

    /// <summary>Reads a time, exact to the nanosecond however long it is.</summary>
    public static long ReadNanoseconds(this DocumentNode node, QuantityRange range)
    {
        // This only checks the form and the range.
        _ = node.ReadQuantity(range);
        return Parsing.Quantity.ParseNanoseconds(node.ReadText());
    }

    private static string ScalarText(DocumentNode node, string expected) =>
        (node as Scalar)?.Value ?? throw node.ExpectedError(expected);
}
