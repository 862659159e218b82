using System.Reflection;
using System.Text;
using System.Text.Json;

namespace Twin.Actors.Parsing.Documents;

/// <summary>Reads YAML and JSON into one kind of tree, in which each value knows its file, line and key.</summary>
internal static class Document
{
    public const int MaxBytes = 16 * 1024 * 1024;
    public const int MaxDepth = 32;
    public const int MaxAliases = 10_000;

    /// <summary>Counted with every alias written out.</summary>
    public const int MaxValues = 1_000_000;

    /// <summary>Reads a YAML or JSON file in any usual encoding.</summary>
    public static DocumentNode Load(string path)
    {
        var text = TextFile.Read(path, MaxBytes);
        var root = Parse(text, path);

        // Unreadable text does no harm in a comment, so it is refused only if it reaches the tree.
        if (text.Contains(TextFile.Unreadable) && FindUnreadable(root) is { } node)
        {
            throw node.Error("this text is in an unknown encoding; save the file as UTF-8");
        }

        return root;
    }

    /// <summary>Reads YAML or JSON, and detects the format from the content.</summary>
    /// <param name="name">The name to use in error messages, usually the file's.</param>
    public static DocumentNode Parse(string text, string name)
    {
        CheckSize(text.Length, name);
        if (!StartsLikeJson(text))
        {
            return YamlTree.Read(text, name);
        }

        try
        {
            return JsonTree.Read(Encoding.UTF8.GetBytes(text), name);
        }
        catch (InputException notJson) when (notJson.InnerException is JsonException)
        {
            return ParseAsFlowYaml(text, name, notJson);
        }
    }

    /// <summary>Reads a payload of MQTT or HTTP.</summary>
    public static DocumentNode FromJson(ReadOnlySpan<byte> utf8)
    {
        CheckSize(utf8.Length, "the payload");
        return JsonTree.Read(SkipByteOrderMark(utf8), file: null);
    }

    public static ReadOnlySpan<byte> SkipByteOrderMark(ReadOnlySpan<byte> utf8)
    {
        var mark = Encoding.UTF8.Preamble;
        return utf8.StartsWith(mark) ? utf8[mark.Length..] : utf8;
    }

    /// <summary>The documents embedded in an assembly under a folder, by name. Each is parsed when first wanted.</summary>
    /// <param name="read">Makes the result from a document's name and tree.</param>
    public static ImmutableSortedDictionary<string, Lazy<T>> ListEmbedded<T>(
        Assembly assembly, string folder, Func<string, DocumentNode, T> read)
    {
        T LoadEmbedded(string name)
        {
            using var text = new StreamReader(assembly.GetManifestResourceStream(folder + name) ?? Stream.Null);
            return read(name, Parse(text.ReadToEnd(), name));
        }

        var names = assembly.GetManifestResourceNames()
            .Where(resource => resource.StartsWith(folder, StringComparison.Ordinal))
            .Select(resource => resource[folder.Length..]);
        return names.ToImmutableSortedDictionary(
            name => name, name => new Lazy<T>(() => LoadEmbedded(name)), StringComparer.OrdinalIgnoreCase);
    }

    /// <summary>The base folder for the relative paths inside a file.</summary>
    public static string FolderOf(string path) => Path.GetDirectoryName(path) ?? "";

    private static bool StartsLikeJson(string text)
    {
        var start = text.AsSpan().TrimStart();
        return start is ['{' or '[', ..] || start.StartsWith("//");
    }

    /// <summary>YAML's flow style, <c>{ vcc: 9V }</c>, begins as JSON does. A .json file keeps JSON's error.</summary>
    private static DocumentNode ParseAsFlowYaml(string text, string name, InputException notJson)
    {
        try
        {
            return YamlTree.Read(text, name);
        }
        catch (InputException) when (name.EndsWith(".json", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException(notJson.Message, notJson);
        }
    }

    /// <summary>The first node whose key or text could not be decoded.</summary>
    private static DocumentNode? FindUnreadable(DocumentNode node) => node switch
    {
        Mapping map => map.Entries.Select(FindUnreadable).FirstOrDefault(found => found is not null),
        Sequence list => list.Values.Select(FindUnreadable).FirstOrDefault(found => found is not null),
        Scalar { Value: { } text } when text.Contains(TextFile.Unreadable) => node,
        _ => null,
    };

    private static DocumentNode? FindUnreadable(Entry entry) =>
        entry.Key.Contains(TextFile.Unreadable) ? entry.Value : FindUnreadable(entry.Value);

    private static void CheckSize(int length, string name)
    {
        if (length > MaxBytes)
        {
            throw TextFile.TooLargeError(name, MaxBytes);
        }
    }
}
