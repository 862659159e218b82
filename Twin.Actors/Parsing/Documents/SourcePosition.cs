namespace Twin.Actors.Parsing.Documents;

/// <summary>Where a value is written. A payload or a flag has no file, and its errors name only the key.</summary>
internal sealed class SourcePosition(string? file, int line, SourcePosition? parent = null, string? key = null)
{
    private const int MaxPathShown = 200;

    public string? File => file;

    public int Line => line;

    /// <summary>The position of the mapping or list in which the value was written.</summary>
    public SourcePosition? Parent => parent;

    /// <summary>The keys from the top down, with the items of a list counted from 1: <c>steps.2.inject</c>.</summary>
    public string Path
    {
        get
        {
            var parentPath = parent?.Path;
            if (string.IsNullOrEmpty(parentPath))
            {
                return key ?? "";
            }

            return $"{parentPath}.{key}";
        }
    }

    /// <summary>Makes an error of the form <c>file:line: path: cause</c>.</summary>
    public InputException Error(string cause)
    {
        var fileAndLine = file is null ? "" : $"{file}:{line}: ";
        var keys = Path is "" ? "" : $"{Spelling.Printable(Path, MaxPathShown)}: ";
        return new InputException(fileAndLine + keys + cause);
    }
}
