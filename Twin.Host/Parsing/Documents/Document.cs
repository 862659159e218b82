using System.Reflection;
using System.Text;
using System.Text.Json;

namespace Twin.Host.Parsing.Documents;

/// <summary>Reads YAML and JSON into one kind of tree.</summary>
internal static class Document
{
    public const int MaxBytes = 16 * 1024 * 1024;
    public const int MaxDepth = 32;
    public const int MaxAliases = 10_000;

    /// <summary>Counted with every alias written out.</summary>
    public const int MaxValues = 1_000_000;

    public static DocumentNode Load(string path)
    {
        var text = SavedText.Read(path, MaxBytes);
        var root = Parse(text, path);
        return text.Contains(SavedText.Unreadable) && Unreadable(root) is { } node
            ? throw node.Error("this text is in an unknown encoding; save the file as UTF-8")
            : root;
    }

    /// <param name="name">What errors call the text: its file's name.</param>
    public static DocumentNode Parse(string text, string name)
    {
        RefuseIfLarge(text.Length, name);
        if (text.AsSpan().TrimStart() is not ['{' or '[', ..] && !text.AsSpan().TrimStart().StartsWith("//"))
        {
            return YamlTree.Read(text, name);
        }

        try
        {
            return JsonTree.Read(Encoding.UTF8.GetBytes(text), name);
        }
        catch (InputException notJson) when (notJson.InnerException is JsonException)
        {
            // YAML's flow style begins the same way.
            try
            {
                return YamlTree.Read(text, name);
            }
            catch (InputException) when (name.EndsWith(".json", StringComparison.OrdinalIgnoreCase))
            {
                throw new InputException(notJson.Message, notJson);
            }
        }
    }

    /// <summary>A payload of MQTT or HTTP.</summary>
    public static DocumentNode FromJson(ReadOnlySpan<byte> utf8)
    {
        RefuseIfLarge(utf8.Length, "the payload");
        return JsonTree.Read(utf8.StartsWith(Encoding.UTF8.Preamble) ? utf8[3..] : utf8, file: null);
    }

    /// <summary>The documents built into an assembly under a folder, each parsed when first wanted.</summary>
    public static ImmutableSortedDictionary<string, Lazy<T>> BuiltIn<T>(
        Assembly assembly, string folder, Func<string, DocumentNode, T> read) =>
        assembly.GetManifestResourceNames()
            .Where(resource => resource.StartsWith(folder, StringComparison.Ordinal))
            .ToImmutableSortedDictionary(
                resource => resource[folder.Length..],
                resource => new Lazy<T>(() =>
                {
                    using var text = new StreamReader(assembly.GetManifestResourceStream(resource) ?? Stream.Null);
                    return read(resource[folder.Length..], Parse(text.ReadToEnd(), resource[folder.Length..]));
                }),
                StringComparer.OrdinalIgnoreCase);

    /// <summary>The folder that the paths inside a file start from.</summary>
    public static string FolderOf(string path) => Path.GetDirectoryName(path) ?? "";

    /// <summary>The file that a document names, if it is there. A path may be written the Windows way.</summary>
    public static string? Locate(string written, string folder) =>
        new[] { written, written.Replace('\\', '/') }.Select(path => Path.Combine(folder, path)).FirstOrDefault(File.Exists);

    private static DocumentNode? Unreadable(DocumentNode node) => node switch
    {
        Mapping map => map.Entries
            .Select(entry => entry.Key.Contains(SavedText.Unreadable) ? entry.Value : Unreadable(entry.Value))
            .FirstOrDefault(found => found is not null),
        Sequence list => list.Values.Select(Unreadable).FirstOrDefault(found => found is not null),
        Scalar { Value: { } text } when text.Contains(SavedText.Unreadable) => node,
        _ => null,
    };

    private static void RefuseIfLarge(int length, string name)
    {
        if (length > MaxBytes)
        {
            throw SavedText.TooLarge(name, MaxBytes);
        }
    }
}
