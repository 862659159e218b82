using System.Text;
using System.Text.Json;

namespace Twin.Host.Parsing.Documents;

/// <summary>Builds a tree from JSON, in one pass over its bytes.</summary>
internal ref struct JsonTree
{
    private readonly ReadOnlySpan<byte> utf8;
    private readonly string? file;
    private Utf8JsonReader reader;
    private int line = 1;
    private int counted;
    private int values;

    private JsonTree(ReadOnlySpan<byte> utf8, string? file)
    {
        this.utf8 = utf8;
        this.file = file;
        reader = new Utf8JsonReader(utf8, new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
    }

    public static DocumentNode Read(ReadOnlySpan<byte> utf8, string? file)
    {
        var tree = new JsonTree(utf8, file);
        try
        {
            tree.reader.Read();
            var root = tree.Value(tree.Here(null, null));

            // Throws if anything follows.
            tree.reader.Read();
            return root;
        }
        catch (JsonException problem)
        {
            var cause = utf8.Trim(" \t\r\n"u8).IsEmpty
                ? "it is empty"
                : Spelling.Printable(problem.Message.Split(" LineNumber:")[0], 160);
            var line = problem.LineNumber + 1;
            throw new InputException(
                file is null ? $"not valid JSON at line {line}: {cause}" : $"{file}:{line}: not valid JSON: {cause}", problem);
        }
        catch (InvalidOperationException)
        {
            throw tree.Here(null, null).Error("not valid JSON: a string is not valid Unicode");
        }
    }

    /// <summary>
    /// Writes a tree so that it reads back the same. A scalar's type is no part of the tree, so each is a string.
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

    private DocumentNode Value(SourcePosition place)
    {
        TreeLimits.Check(place, reader.CurrentDepth, ++values);
        return reader.TokenType switch
        {
            JsonTokenType.StartObject => Entries(place),
            JsonTokenType.StartArray => Items(place),
            JsonTokenType.String => new Scalar(place, reader.GetString()),
            JsonTokenType.Null => new Scalar(place, null),
            _ => new Scalar(place, Encoding.UTF8.GetString(reader.ValueSpan)),
        };
    }

    private Mapping Entries(SourcePosition place)
    {
        var entries = new List<Entry>();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var key = (reader.GetString() ?? "").Trim();
            var at = Here(place, key);
            reader.Read();
            entries.Add(new Entry(key, Value(at)));
        }

        return Mapping.Of(place, entries);
    }

    private Sequence Items(SourcePosition place)
    {
        var items = ImmutableArray.CreateBuilder<DocumentNode>();
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            items.Add(Value(Here(place, (items.Count + 1).ToString())));
        }

        return new Sequence(place, items.DrainToImmutable());
    }

    private SourcePosition Here(SourcePosition? parent, string? key)
    {
        var start = (int)reader.TokenStartIndex;
        if (file is not null && start > counted)
        {
            line += utf8[counted..start].Count((byte)'\n');
            counted = start;
        }

        return new SourcePosition(file, line, parent, key);
    }
}
