using Twin.Host.Parsing.Documents;

namespace Twin.Host.Parsing;

/// <summary>The one gate between a name in a document and the disk.</summary>
internal static class Reference
{
    /// <summary>The path of a file for which nothing built in can stand.</summary>
    public static string LocateFile(DocumentNode node, string? folder) => folder is null
        ? throw node.Error("paths are refused here")
        : Document.Locate(node.Text().Trim(), folder) ?? throw node.Error(NoSuchFile(node.Text().Trim(), folder));

    /// <summary>The path of the file that a node names, when it names nothing built in.</summary>
    /// <param name="folder">Where a path starts from. With null, the disk is never touched.</param>
    public static string Locate(DocumentNode node, string? folder, string what, IEnumerable<string> builtIn)
    {
        var name = node.Text().Trim();
        if (folder is not null && Document.Locate(name, folder) is { } path)
        {
            return path;
        }

        var quoted = $"'{Spelling.Printable(name, 300)}'";
        throw node.Error((name.AsSpan().ContainsAny(@"/\."), folder) switch
        {
            (true, null) => $"{quoted} is a path, and paths are refused here; give a built-in {what}'s name or the whole {what}",
            (true, { } start) => NoSuchFile(name, start),
            _ => $"{quoted} is no built-in {what}{(folder is null ? "" : " and no file")}; {Spelling.Hint(name, builtIn)}",
        });
    }

    private static string NoSuchFile(string name, string folder) =>
        $"no such file as '{Spelling.Printable(name, 300)}'" + (folder is "" || Path.IsPathRooted(name) ? "" : $" in {folder}");
}
