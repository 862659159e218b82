using System.Text;

namespace Twin.Actors.Parsing.Documents;

/// <summary>Compares words as people type them, finds the one that they meant, and quotes their text safely.</summary>
internal static class Spelling
{
    /// <summary>With more choices than this, a hint names the nearest however far off it is.</summary>
    private const int MaxChoicesListed = 24;

    /// <summary>Bounds the cost of <see cref="EditDistance"/>.</summary>
    private const int MaxLettersCompared = 100;

    private const int MinOverlapLetters = 3;

    /// <summary>Compares as <see cref="AreSame"/> does.</summary>
    public static IEqualityComparer<string> Comparer { get; } =
        EqualityComparer<string>.Create((one, other) => AreSame(one, other), HashNormalized);

    /// <summary>Equal in any letter case, with hyphens, underscores and spaces alike.</summary>
    public static bool AreSame(ReadOnlySpan<char> one, ReadOnlySpan<char> other)
    {
        if (one.Length != other.Length)
        {
            return false;
        }

        for (var i = 0; i < one.Length; i++)
        {
            if (one[i] != other[i] && !IsSameLetter(one[i], other[i]))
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
            if (AreSame(word, candidate))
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
        if (choices.Count == 0)
        {
            return "there is none to choose from";
        }

        var suggestion = choices.Count > MaxChoicesListed ? FindNearest(word, choices) : FindNear(word, choices);
        if (suggestion is not null)
        {
            return $"did you mean {Quote(suggestion)}?";
        }

        return $"the choices are {string.Join(", ", choices.Select(choice => Printable(choice)))}";
    }

    /// <summary>
    /// The known word that was probably meant, if this word is a typo of it or a longer or shorter form; null when there is none.
    /// </summary>
    public static string? FindNear(string word, IEnumerable<string> known)
    {
        var choices = known.ToList();
        var typed = Truncate(word);

        // About one letter in three may be wrong.
        var maxEdits = Math.Max(1, (typed.Length + 1) / 3);
        var nearest = FindNearest(typed, choices);
        if (nearest is not null && EditDistance(typed, nearest) <= maxEdits)
        {
            return nearest;
        }

        return FindNearest(typed, choices.Where(choice => Overlaps(typed, choice)));
    }

    /// <summary>A user's text in quotes, for a message.</summary>
    public static string Quote(string text) => $"'{Printable(text)}'";

    /// <summary>A user's text cut short, and without the control characters that a terminal would obey.</summary>
    public static string Printable(string text, int maxLength = 80)
    {
        var shown = text.EnumerateRunes().Take(maxLength).Select(rune => Rune.IsControl(rune) ? Rune.ReplacementChar : rune);
        var isCut = text.EnumerateRunes().Skip(maxLength).Any();
        return string.Concat(shown) + (isCut ? "…" : "");
    }

    private static string Truncate(string word) => word[..Math.Min(word.Length, MaxLettersCompared)];

    private static string? FindNearest(string word, IEnumerable<string> known) =>
        known.MinBy(choice => EditDistance(Truncate(word), choice));

    private static char Normalize(char letter) => letter is '-' or ' ' ? '_' : char.ToLowerInvariant(letter);

    private static bool IsSameLetter(char one, char other) => Normalize(one) == Normalize(other);

    private static int HashNormalized(string word) =>
        word.Aggregate(0, (hash, letter) => HashCode.Combine(hash, Normalize(letter)));

    /// <summary>
    /// Whether one word is part of the other, such as <c>freq</c> and <c>frequency</c>, or <c>ambient_temp</c> and
    /// <c>ambient</c>.
    /// </summary>
    private static bool Overlaps(string word, string choice)
    {
        if (Math.Min(word.Length, choice.Length) < MinOverlapLetters)
        {
            return false;
        }

        return choice.Contains(word, StringComparison.OrdinalIgnoreCase)
            || word.StartsWith(choice, StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Levenshtein's distance, in which swapping two neighbours is one edit (optimal string alignment).</summary>
    private static int EditDistance(string one, string other)
    {
        // edits[i, j] is the distance between the first i letters of one word and the first j of the other.
        var edits = new int[one.Length + 1, other.Length + 1];
        for (var i = 0; i <= one.Length; i++)
        {
            for (var j = 0; j <= other.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    edits[i, j] = i + j;
                    continue;
                }

                var byInsertOrDelete = Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1;
                var byReplace = edits[i - 1, j - 1] + (IsSameLetter(one[i - 1], other[j - 1]) ? 0 : 1);
                edits[i, j] = Math.Min(byInsertOrDelete, byReplace);

                var hasTwoLetters = i > 1 && j > 1;
                if (hasTwoLetters && IsSameLetter(one[i - 1], other[j - 2]) && IsSameLetter(one[i - 2], other[j - 1]))
                {
                    var bySwap = edits[i - 2, j - 2] + 1;
                    edits[i, j] = Math.Min(edits[i, j], bySwap);
                }
            }
        }

        return edits[one.Length, other.Length];
    }
}
