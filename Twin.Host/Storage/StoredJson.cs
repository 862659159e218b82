using System.Text.Json;
using Twin.Actors.Fleets.Journal;

namespace Twin.Host.Storage;

/// <summary>
/// Parses the JSON of stored rows. Each method also throws for JSON that is well formed but lacks what is needed.
/// </summary>
internal static class StoredJson
{
    public static T Parse<T>(string text) =>
        JsonSerializer.Deserialize<T>(text, TwinJson.Options) ?? throw new JsonException("It is null.");

    public static DefinitionRecord ParseDefinition(string text)
    {
        var definition = Parse<DefinitionRecord>(text);
        var isWhole = definition is { Labels: not null, Inputs: not null, Faults.IsDefault: false };
        if (!isWhole)
        {
            throw new JsonException("It lacks the labels, inputs or faults.");
        }

        return definition;
    }

    public static UnitMetadata ParseMetadata(string text)
    {
        var metadata = Parse<UnitMetadata>(text);
        if (metadata is not { Incarnation.Inputs.Pwm: not null })
        {
            throw new JsonException("It lacks 'life'.");
        }

        return metadata;
    }

    public static UnitCommand ParseCommand(string text)
    {
        var command = Parse<UnitCommand>(text);
        if (command == new UnitCommand())
        {
            throw new JsonException("It is empty.");
        }

        return command;
    }
}
