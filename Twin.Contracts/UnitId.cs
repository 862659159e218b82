namespace Twin.Contracts;

/// <summary>
/// A unit's id is one level of a topic and one segment of a URL, so it holds nothing that either would read as syntax.
/// </summary>
public static class UnitId
{
    public const int MaxLength = 64;

    public const string Rule = "a unit id is 1 to 64 letters, digits, '-', '_', '.' or ':', and begins with a letter or digit";

    public static bool IsValid(string id) =>
        id.Length is > 0 and <= MaxLength
        && char.IsAsciiLetterOrDigit(id[0])
        && id.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.' or ':');
}
