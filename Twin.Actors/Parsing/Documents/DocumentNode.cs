namespace Twin.Actors.Parsing.Documents;

/// <summary>
/// A part of a YAML or JSON document: a <see cref="Scalar"/>, a <see cref="Sequence"/> or a <see cref="Mapping"/>.
/// </summary>
internal abstract record DocumentNode(SourcePosition Place)
{
    public bool IsNull => this is Scalar { Value: null };

    /// <summary>This node as a mapping that may have only the given keys.</summary>
    public Mapping AsMappingWithKeys(params ReadOnlySpan<string> keys)
    {
        if (this is not Mapping map)
        {
            throw ExpectedError($"keys and values ({string.Join(", ", keys)})");
        }

        foreach (var (key, value) in map.Entries)
        {
            if (!Spelling.IsAmong(key, keys))
            {
                throw value.UnknownKeyError(key, keys.ToArray());
            }
        }

        return map;
    }

    /// <summary>This node as a mapping, whatever its keys.</summary>
    public Mapping AsMapping() => this as Mapping ?? throw ExpectedError("keys and values");

    /// <summary>This node as a list.</summary>
    public ImmutableArray<DocumentNode> AsList()
    {
        if (this is not Sequence list)
        {
            throw ExpectedError("a list");
        }

        return list.Values;
    }

    /// <summary>Makes an error that names this node's place.</summary>
    public InputException Error(string cause) => Place.Error(cause);

    /// <summary>Makes the error <c>expected a list, not 'x'</c>.</summary>
    public InputException ExpectedError(string what)
    {
        var found = this switch
        {
            Scalar { Value: { } text } => Spelling.Quote(text),
            Scalar => "an empty value",
            Sequence => "a list",
            _ => "keys and values",
        };
        return Error($"expected {what}, not {found}");
    }

    /// <summary>Makes the error for this value, whose key is unknown.</summary>
    public InputException UnknownKeyError(string key, string[] known) => Error($"unknown key; {AdviseOnKey(key, known)}");

    private string AdviseOnKey(string key, string[] known)
    {
        // YAML reads { vcc:9V } as the key "vcc:9V" with no value.
        if (IsNull && key.Contains(':'))
        {
            return "put a space after the colon";
        }

        // YAML reads { c_out: 4,7u } as c_out: 4, and then the key "7u" with no value.
        if (IsNull && key is [>= '0' and <= '9', ..])
        {
            return "inside { } a comma ends a value, so write decimals with a point";
        }

        return Spelling.Hint(key, known);
    }
}

/// <summary>A single value. It stays text until a reader asks for a type: see <see cref="NodeValues"/>.</summary>
/// <param name="Value">As written; null for <c>null</c>, <c>~</c> and nothing at all.</param>
internal sealed record Scalar(SourcePosition Place, string? Value) : DocumentNode(Place);

/// <summary>A list of values.</summary>
internal sealed record Sequence(SourcePosition Place, ImmutableArray<DocumentNode> Values) : DocumentNode(Place);
