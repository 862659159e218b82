using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Payloads;

/// <summary>Reads a unit's labels. They travel in each of its states, so they are few and short.</summary>
internal static class LabelReader
{
    public const int MaxLabels = 32;
    public const int MaxKeyLength = 64;
    public const int MaxValueLength = 256;

    public static ImmutableSortedDictionary<string, string> Read(DocumentNode node) =>
        node.AnyMap().Entries is { Length: <= MaxLabels } labels
            ? labels.ToImmutableSortedDictionary(Key, label => label.Value.Text(MaxValueLength))
            : throw node.Error($"a unit has at most {MaxLabels} labels");

    /// <summary>Which limit labels from elsewhere pass, if any.</summary>
    public static string? Problem(ImmutableSortedDictionary<string, string> labels) =>
        labels.Count > MaxLabels ? $"a unit has at most {MaxLabels} labels"
        : labels.Any(label => label.Key.Length > MaxKeyLength || label.Value.Length > MaxValueLength)
            ? $"a label's name has at most {MaxKeyLength} characters, and its value {MaxValueLength}"
        : null;

    private static string Key(Entry label) => label.Key.Length is > 0 and <= MaxKeyLength
        ? label.Key
        : throw label.Value.Error($"a label's name has 1 to {MaxKeyLength} characters");
}
