namespace Twin.Tests.Support;

/// <summary>Programs that some tests need and a fresh machine lacks. Use from a <c>SkippableFact</c>.</summary>
internal static class ExternalProgram
{
    /// <summary>The program's path. Without it the test is skipped, or fails when CI is true.</summary>
    public static string Require(string name, params string[] alsoIn)
    {
        var searchPath = Environment.GetEnvironmentVariable("PATH") ?? "";
        string[] folders = [.. searchPath.Split(Path.PathSeparator), "/usr/sbin", .. alsoIn];
        var file = OperatingSystem.IsWindows() ? name + ".exe" : name;
        var path = folders.Select(folder => Path.Combine(folder, file)).FirstOrDefault(File.Exists);
        if (path is not null)
        {
            return path;
        }

        if (Environment.GetEnvironmentVariable("CI") == "true")
        {
            throw new FileNotFoundException($"{name} is not installed, and CI must not skip a test.");
        }

        throw new SkipException($"{name} is not installed.");
    }
}
