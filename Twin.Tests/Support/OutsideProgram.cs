namespace Twin.Tests.Support;

/// <summary>Programs that some tests need and a fresh machine lacks. Use from a <c>SkippableFact</c>.</summary>
internal static class OutsideProgram
{
    /// <summary>The program's path. Without it the test is skipped, or fails when CI is true.</summary>
    public static string Require(string name, params string[] alsoIn)
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Append("/usr/sbin").Concat(alsoIn);
        var file = OperatingSystem.IsWindows() ? name + ".exe" : name;
        return folders.Select(folder => Path.Combine(folder, file)).FirstOrDefault(File.Exists)
            ?? throw (Environment.GetEnvironmentVariable("CI") == "true"
                ? new FileNotFoundException($"{name} is not installed, and CI must not skip a test.")
                : new SkipException($"{name} is not installed."));
    }
}
