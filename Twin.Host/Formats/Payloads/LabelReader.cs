namespace Twin.Host.Formats.Payloads;

/// <summary>Reads a unit's labels. They travel in each of its states, so they are few and short.</summary>
internal static class LabelReader
{
    public const int MaxLabels = 32;
    public const int MaxKeyLength = 64;
    public const int MaxValueLength = 256;

    public static ImmutableSortedDictionary<string, string> Read(DocumentNode node)
    {
        var labels = node.AsMapping().Entries;
        if (labels.Length > MaxLabels)
        {
            throw node.Error($"a unit has at most {MaxLabels} labels");
        }

        return labels.ToImmutableSortedDictionary(ReadName, label => label.Value.ReadText(MaxValueLength));
    }

    /// <summary>Holds labels that come from a table to the same limits. Null when they keep within them.</summary>
    public static string? FindProblem(ImmutableSortedDictionary<string, string> labels)
    {
        if (labels.Count > MaxLabels)
        {
            return $"a unit has at most {MaxLabels} labels";
        }

        if (labels.Any(label => label.Key.Length > MaxKeyLength || label.Value.Length > MaxValueLength))
        {
            return $"a label's name has at most {MaxKeyLength} characters, and its value {MaxValueLength}";
        }

        return null;
    }

    private static string ReadName(Entry label)
    {
        if (label.Key.Length is 0 or > MaxKeyLength)
        {
            throw label.Value.Error($"a label's name has 1 to {MaxKeyLength} characters");
        }

        return label.Key;
    }
}
