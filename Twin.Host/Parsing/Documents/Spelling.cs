using System.Text;

namespace Twin.Host.Parsing.Documents;

/// <summary>Compares words as people type them, and finds the one that they meant.</summary>
internal static class Spelling
{
    private const int LongestList = 24;

    public static IEqualityComparer<string> Comparer { get; } = EqualityComparer<string>.Create(
        (one, other) => Same(one, other), word => word.Aggregate(0, (hash, letter) => HashCode.Combine(hash, Fold(letter))));

    /// <summary>Equal in any letter case, with hyphens, underscores and spaces alike.</summary>
    public static bool Same(ReadOnlySpan<char> one, ReadOnlySpan<char> other)
    {
        if (one.Length != other.Length)
        {
            return false;
        }

        for (var i = 0; i < one.Length; i++)
        {
            if (one[i] != other[i] && Fold(one[i]) != Fold(other[i]))
            {
                return false;
            }
        }

        return true;
    }

    public static bool IsAmong(string word, ReadOnlySpan<string> known)
    {
        foreach (var candidate in known)
        {
            if (Same(word, candidate))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary><c>did you mean 'channel'?</c>, or the choices when none is near.</summary>
    public static string Hint(string word, IEnumerable<string> known)
    {
        var choices = known.ToList();
        var near = choices.Count > LongestList ? Nearest(word, choices) : Near(word, choices);
        return near is not null ? $"did you mean {Quote(near)}?"
            : choices.Count == 0 ? "there is none to choose from"
            : $"the choices are {string.Join(", ", choices.Select(choice => Printable(choice)))}";
    }

    /// <summary>The known word of which this one may be a slip, or a longer or shorter form.</summary>
    public static string? Near(string word, IEnumerable<string> known)
    {
        var choices = known.ToList();
        var typed = Shortened(word);
        return Nearest(typed, choices) is { } nearest && Distance(typed, nearest) <= Math.Max(1, (typed.Length + 1) / 3)
            ? nearest
            : Nearest(typed, choices.Where(choice => Overlaps(typed, choice)));
    }

    /// <summary>A user's text inside a message.</summary>
    public static string Quote(string text) => $"'{Printable(text)}'";

    /// <summary>Cut short, and with nothing that a terminal would obey.</summary>
    public static string Printable(string text, int maxLength = 80) =>
        string.Concat(text.EnumerateRunes().Take(maxLength).Select(rune => Rune.IsControl(rune) ? "\uFFFD" : rune.ToString()))
        + (text.EnumerateRunes().Skip(maxLength).Any() ? "…" : "");

    private static string Shortened(string word) => word[..Math.Min(word.Length, 100)];

    private static string? Nearest(string word, IEnumerable<string> known) =>
        known.MinBy(choice => Distance(Shortened(word), choice));

    private static char Fold(char letter) => letter is '-' or ' ' ? '_' : char.ToLowerInvariant(letter);

    private static bool Overlaps(string word, string choice) => Math.Min(word.Length, choice.Length) >= 3
        && (choice.Contains(word, StringComparison.OrdinalIgnoreCase)
            || word.StartsWith(choice, StringComparison.OrdinalIgnoreCase));

    /// <summary>The edits between two words, where swapping two neighbours is one.</summary>
    private static int Distance(string one, string other)
    {
        var cost = new int[one.Length + 1, other.Length + 1];
        for (var i = 0; i <= one.Length; i++)
        {
            for (var j = 0; j <= other.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0 ? i + j : Math.Min(
                    Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1,
                    cost[i - 1, j - 1] + (Fold(one[i - 1]) == Fold(other[j - 1]) ? 0 : 1));
                if (i > 1 && j > 1 && Fold(one[i - 1]) == Fold(other[j - 2]) && Fold(one[i - 2]) == Fold(other[j - 1]))
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[one.Length, other.Length];
    }
}
