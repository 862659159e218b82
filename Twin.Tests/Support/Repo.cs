namespace Twin.Tests.Support;

/// <summary>The checkout that the tests were built from.</summary>
internal static class Repo
{
    public static string Root { get; } = Find(new DirectoryInfo(AppContext.BaseDirectory));

    public static string PathTo(string relative) => Path.Combine(Root, relative);

    private static string Find(DirectoryInfo? folder) =>
        folder is null ? throw new DirectoryNotFoundException("The tests run from inside the checkout.")
        : File.Exists(Path.Combine(folder.FullName, "DigitalTwin.sln")) ? folder.FullName
        : Find(folder.Parent);
}
