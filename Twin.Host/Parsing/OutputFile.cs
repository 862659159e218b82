namespace Twin.Host.Parsing;

/// <summary>A file that a command-line flag asks the program to write.</summary>
internal static class OutputFile
{
    /// <summary>Makes its folder, so that a path that cannot work is refused before the work and not after.</summary>
    public static void Prepare(string path, string flag)
    {
        if (Path.GetFileName(path) is "" || Directory.Exists(path))
        {
            throw new InputException($"{flag}: a file's name is needed, not the folder {Spelling.Quote(path)}");
        }

        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".");
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{flag}: cannot write {Spelling.Quote(path)}: {problem.Message}", problem);
        }
    }
}
