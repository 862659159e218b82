using System.Text;
using System.Text.Json;

namespace Twin.Actors.Parsing.Documents;

/// <summary>Builds a tree from JSON in one pass over its bytes, and writes a tree as JSON.</summary>
internal ref struct JsonTree
{
    private const int MaxCauseShown = 160;

    private readonly ReadOnlySpan<byte> utf8;
    private readonly string? file;
    private Utf8JsonReader reader;
    private int valueCount;

    // Utf8JsonReader gives no line numbers, so line ends are counted here. `line` is the line of the byte at offset
    // `bytesCounted`.
    private int line = 1;
    private int bytesCounted;

    private JsonTree(ReadOnlySpan<byte> utf8, string? file)
    {
        this.utf8 = utf8;
        this.file = file;
        reader = new Utf8JsonReader(utf8, ReaderOptions);
    }

    /// <summary>Allows what people put into JSON by hand: comments and trailing commas.</summary>
    public static JsonReaderOptions ReaderOptions =>
        new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    /// <param name="file">Null for a payload.</param>
    public static DocumentNode Read(ReadOnlySpan<byte> utf8, string? file)
    {
        var tree = new JsonTree(utf8, file);
        try
        {
            tree.reader.Read();
            var root = tree.ReadValue(tree.CurrentPosition(parent: null, key: null));

            // Throws if anything follows.
            tree.reader.Read();
            return root;
        }
        catch (JsonException problem)
        {
            throw SyntaxError(utf8, file, problem);
        }
        catch (InvalidOperationException)
        {
            throw tree.CurrentPosition(parent: null, key: null).Error("not valid JSON: a string is not valid Unicode");
        }
    }

    /// <summary>
    /// Writes a tree so that it reads back the same. The tree does not keep a scalar's type, so every scalar is written as a
    /// string.
    /// </summary>
    public static void Write(Utf8JsonWriter json, DocumentNode node)
    {
        switch (node)
        {
            case Mapping map:
                json.WriteStartObject();
                foreach (var (key, value) in map.Entries)
                {
                    json.WritePropertyName(key);
                    Write(json, value);
                }

                json.WriteEndObject();
                break;
            case Sequence list:
                json.WriteStartArray();
                foreach (var item in list.Values)
                {
                    Write(json, item);
                }

                json.WriteEndArray();
                break;
            case Scalar scalar:
                json.WriteStringValue(scalar.Value);
                break;
        }
    }

    private static InputException SyntaxError(ReadOnlySpan<byte> utf8, string? file, JsonException problem)
    {
        // The runtime's message ends in a position of its own, counted from 0.
        var withoutPosition = problem.Message.Split(" LineNumber:")[0];
        var isEmpty = utf8.Trim(" \t\r\n"u8).IsEmpty;
        var cause = isEmpty ? "it is empty" : Spelling.Printable(withoutPosition, MaxCauseShown);
        var line = problem.LineNumber + 1;
        var message = file is null ? $"not valid JSON at line {line}: {cause}" : $"{file}:{line}: not valid JSON: {cause}";
        return new InputException(message, problem);
    }

    private DocumentNode ReadValue(SourcePosition place)
    {
        valueCount++;
        TreeLimits.Check(place, reader.CurrentDepth, valueCount);
        return reader.TokenType switch
        {
            JsonTokenType.StartObject => ReadMapping(place),
            JsonTokenType.StartArray => ReadSequence(place),
            JsonTokenType.String => new Scalar(place, reader.GetString()),
            JsonTokenType.Null => new Scalar(place, null),
            _ => new Scalar(place, Encoding.UTF8.GetString(reader.ValueSpan)),
        };
    }

    private Mapping ReadMapping(SourcePosition place)
    {
        var entries = new List<Entry>();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var key = (reader.GetString() ?? "").Trim();
            var keyPlace = CurrentPosition(place, key);
            reader.Read();
            entries.Add(new Entry(key, ReadValue(keyPlace)));
        }

        return Mapping.FromEntries(place, entries);
    }

    private Sequence ReadSequence(SourcePosition place)
    {
        var items = ImmutableArray.CreateBuilder<DocumentNode>();
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            var itemPlace = CurrentPosition(place, (items.Count + 1).ToString());
            items.Add(ReadValue(itemPlace));
        }

        return new Sequence(place, items.DrainToImmutable());
    }

    private SourcePosition CurrentPosition(SourcePosition? parent, string? key)
    {
        // A payload's errors name no line, so none is counted.
        var tokenStart = (int)reader.TokenStartIndex;
        if (file is not null && tokenStart > bytesCounted)
        {
            line += utf8[bytesCounted..tokenStart].Count((byte)'\n');
            bytesCounted = tokenStart;
        }

        return new SourcePosition(file, line, parent, key);
    }
}
