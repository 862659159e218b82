using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Parsing;

/// <summary>
/// Finds the file that a document names. Each method takes the folder that a path starts from. For what comes over MQTT
/// or HTTP that folder is null, and then the disk is never touched.
/// </summary>
internal static class FileReference
{
    private const int MaxPathShown = 300;

    /// <summary>The path of the file, or null if it is not there. A path may be written the Windows way.</summary>
    public static string? FindFile(string written, string folder)
    {
        string[] spellings = [written, written.Replace('\\', '/')];
        return spellings.Select(path => Path.Combine(folder, path)).FirstOrDefault(File.Exists);
    }

    /// <summary>The path of the file that a node names, where only a file will do.</summary>
    public static string Resolve(DocumentNode node, string? folder)
    {
        if (folder is null)
        {
            throw node.Error("paths are refused here");
        }

        var name = node.ReadText().Trim();
        return FindFile(name, folder) ?? throw NoSuchFileError(node, name, folder);
    }

    /// <summary>The path of the file that a node names, where it could have named something built in but does not.</summary>
    /// <param name="kind">What the file holds, for errors: <c>board</c> or <c>chip</c>.</param>
    /// <param name="builtInNames">For the hint, in case one of them was misspelt.</param>
    public static string Resolve(DocumentNode node, string? folder, string kind, IEnumerable<string> builtInNames)
    {
        var name = node.ReadText().Trim();
        if (folder is not null && FindFile(name, folder) is { } path)
        {
            return path;
        }

        var looksLikePath = name.AsSpan().ContainsAny(@"/\.");
        if (!looksLikePath)
        {
            var andNoFile = folder is null ? "" : " and no file";
            throw node.Error($"{QuotePath(name)} is no built-in {kind}{andNoFile}; {Spelling.Hint(name, builtInNames)}");
        }

        if (folder is null)
        {
            throw node.Error(
                $"{QuotePath(name)} is a path, and paths are refused here; give a built-in {kind}'s name or the whole {kind}");
        }

        throw NoSuchFileError(node, name, folder);
    }

    public static string QuotePath(string path) => $"'{Spelling.Printable(path, MaxPathShown)}'";

    private static InputException NoSuchFileError(DocumentNode node, string name, string folder)
    {
        var startsFromFolder = folder is not "" && !Path.IsPathRooted(name);
        var inFolder = startsFromFolder ? $" in {folder}" : "";
        return node.Error($"no such file as {QuotePath(name)}{inFolder}");
    }
}
