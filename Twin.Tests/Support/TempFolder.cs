namespace Twin.Tests.Support;

/// <summary>A temporary folder that is deleted when the test ends.</summary>
internal sealed class TempFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("twin-").FullName;

    public string PathTo(string name) => Path.Combine(Root, name);

    /// <summary>Writes a file, with any folders that its name has, and returns its full path.</summary>
    public string Write(string name, string text)
    {
        var path = PathTo(name);
        Directory.CreateDirectory(Path.GetDirectoryName(path) ?? Root);
        File.WriteAllText(path, text);
        return path;
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
