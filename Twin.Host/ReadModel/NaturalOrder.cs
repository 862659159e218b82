namespace Twin.Host.ReadModel;

/// <summary>
/// Sorts ids in natural order, with numbers compared by value: <c>cluster-2</c> before <c>cluster-10</c>. Only equal ids compare
/// as equal.
/// </summary>
internal sealed class NaturalOrder : IComparer<string>
{
    public static NaturalOrder Instance { get; } = new();

    public int Compare(string? x, string? y)
    {
        var left = x.AsSpan();
        var right = y.AsSpan();
        while (!left.IsEmpty && !right.IsEmpty)
        {
            var order = CompareNextPart(ref left, ref right);
            if (order != 0)
            {
                return order;
            }
        }

        if (left.Length != right.Length)
        {
            return left.Length - right.Length;
        }

        // The ids differ at most in letter case and leading zeros, but they are still different units.
        return string.CompareOrdinal(x, y);
    }

    /// <summary>Takes a whole number from the front of both ids, or else one character, and compares the two.</summary>
    private static int CompareNextPart(ref ReadOnlySpan<char> left, ref ReadOnlySpan<char> right)
    {
        if (char.IsAsciiDigit(left[0]) && char.IsAsciiDigit(right[0]))
        {
            return CompareNumbers(TakeNumber(ref left), TakeNumber(ref right));
        }

        return TakeLowercaseCharacter(ref left) - TakeLowercaseCharacter(ref right);
    }

    /// <summary>Compares digits without parsing them, so a number may have any length. Neither has leading zeros.</summary>
    private static int CompareNumbers(ReadOnlySpan<char> left, ReadOnlySpan<char> right)
    {
        if (left.Length != right.Length)
        {
            return left.Length - right.Length;
        }

        return left.SequenceCompareTo(right);
    }

    private static ReadOnlySpan<char> TakeNumber(ref ReadOnlySpan<char> text)
    {
        var firstNonDigit = text.IndexOfAnyExceptInRange('0', '9');
        var length = firstNonDigit >= 0 ? firstNonDigit : text.Length;
        var digits = text[..length];
        text = text[length..];
        return digits.TrimStart('0');
    }

    private static char TakeLowercaseCharacter(ref ReadOnlySpan<char> text)
    {
        var character = text[0];
        text = text[1..];
        return char.ToLowerInvariant(character);
    }
}
