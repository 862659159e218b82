using Twin.Actors.Studies.Scenarios;

namespace Twin.Host.Formats.Scenarios;

/// <summary>A field of a state or an event: its key as the JSON spells it, and what it holds.</summary>
internal sealed record NamedShape(string Key, FieldShape Shape);

/// <summary>
/// The type of a field of a state or an event, which decides what a scenario may expect of it: one value, a group of fields, or a
/// list of groups. <see cref="ExpectableFields"/> builds the shapes of a whole state and of each event from these.
/// </summary>
internal abstract class FieldShape
{
    /// <summary>Reads fields written as paths (<c>channels.3.status</c>), nested, or both.</summary>
    public FieldPattern ReadPattern(DocumentNode node)
    {
        if (node.AsMapping().Entries.IsEmpty)
        {
            throw node.Error("name at least one field");
        }

        return new FieldPattern([.. ReadFields(path: [], node)]);
    }

    /// <summary>Finds the field under a key, or throws an error at the place given.</summary>
    protected abstract NamedShape FindMember(string key, DocumentNode place);

    /// <summary>Reads the expected value of the whole field.</summary>
    protected abstract ExpectedValue ReadExpected(DocumentNode node);

    /// <param name="path">The keys that lead to this shape.</param>
    private List<ExpectedField> ReadFields(ImmutableArray<string> path, DocumentNode node)
    {
        if (node.IsNull)
        {
            return [new ExpectedField(path, new ExpectedValue.ExpectedNull())];
        }

        if (this is ValueShape || node is not Mapping { Entries.IsEmpty: false } map)
        {
            return [new ExpectedField(path, ReadExpected(node))];
        }

        var fields = new List<ExpectedField>();
        foreach (var (dottedKey, value) in map.Entries)
        {
            var shape = this;
            var memberPath = path;
            foreach (var key in dottedKey.Split('.', StringSplitOptions.TrimEntries))
            {
                var member = shape.FindMember(key, value);
                shape = member.Shape;
                memberPath = memberPath.Add(member.Key);
            }

            fields.AddRange(shape.ReadFields(memberPath, value));
        }

        return fields;
    }
}

/// <summary>A field with named fields inside it, such as <c>inputs</c>.</summary>
internal sealed class GroupShape(params ImmutableArray<NamedShape> members) : FieldShape
{
    private string[] Keys => [.. members.Select(member => member.Key)];

    protected override NamedShape FindMember(string key, DocumentNode place) =>
        members.FirstOrDefault(member => Spelling.AreSame(member.Key, key)) ?? throw place.UnknownKeyError(key, Keys);

    protected override ExpectedValue ReadExpected(DocumentNode node) =>
        throw node.ExpectedError($"some of {string.Join(", ", Keys)}");
}

/// <summary>A list of groups, such as <c>channels</c>. A path names one of them by its number from 1.</summary>
internal sealed class ListShape(GroupShape item, int maxItems) : FieldShape
{
    protected override NamedShape FindMember(string key, DocumentNode place)
    {
        var isNumber = int.TryParse(key, out var number);
        if (!isNumber || number < 1 || number > maxItems)
        {
            throw place.Error($"expected a number from 1 to {maxItems} in place of {Spelling.Quote(key)}");
        }

        return new NamedShape(number.ToString(), item);
    }

    protected override ExpectedValue ReadExpected(DocumentNode node) =>
        new ExpectedValue.ExpectedList([.. node.AsList().Select(item.ReadPattern)]);
}
