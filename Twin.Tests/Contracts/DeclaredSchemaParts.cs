using System.Text.Json.Nodes;
using Twin.Actors.Mirrors.Divergence;

namespace Twin.Tests.Contracts;

/// <summary>Writes the parts of the input schemas that follow from the declared fault kinds and signals.</summary>
internal static class DeclaredSchemaParts
{
    /// <summary>Puts the fault kinds, and the keys that each needs, into <c>values.schema.json</c>.</summary>
    public static void WriteFaults(JsonObject schema)
    {
        var rules = new JsonArray(
            new JsonObject { ["$ref"] = "#/definitions/fault_pattern" },
            RequireKey("channel", declared => declared.Site == FaultSite.Channel),
            RequireKey("volts", declared => declared.Size == FaultSize.Volts),
            RequireKey("part", declared => declared.Site == FaultSite.Part),
            RequireKey("value", declared => declared.Size == FaultSize.Value),
            RequirePartWithValue());

        // A kind that needs no key can be given by its name alone.
        var bareName = ListKinds(declared => declared is { Site: FaultSite.Board, Size: FaultSize.None });

        var definitions = GetObject(schema, "definitions");
        definitions["fault_kind"] = ListKinds(_ => true);
        definitions["fault"] = new JsonObject { ["anyOf"] = new JsonArray(bareName, new JsonObject { ["allOf"] = rules }) };
    }

    /// <summary>Puts the signals into <c>telemetry.schema.json</c>.</summary>
    public static void WriteSignals(JsonObject schema)
    {
        var unitKeys = GetObject(schema, "properties");
        foreach (var signal in Signals.OfUnit)
        {
            unitKeys[signal.Key] = DescribeSignal(signal);
        }

        var channelKeys = GetObject(schema, "properties/channels/items/properties");
        foreach (var signal in Signals.OfChannel)
        {
            channelKeys[signal.Key] = DescribeSignal(signal);
        }
    }

    private static JsonObject GetObject(JsonObject schema, string path)
    {
        foreach (var key in path.Split('/'))
        {
            schema = Assert.IsType<JsonObject>(schema[key]);
        }

        return schema;
    }

    private static JsonObject ListKinds(Func<FaultDeclaration, bool> isWanted)
    {
        var names = FaultKinds.All.Where(isWanted).Select(declared => JsonValue.Create(declared.Kind.Wire()));
        return new JsonObject { ["enum"] = new JsonArray([.. names]) };
    }

    private static JsonObject RequireKey(string key, Func<FaultDeclaration, bool> needsIt) => new()
    {
        ["if"] = new JsonObject { ["properties"] = new JsonObject { ["fault"] = ListKinds(needsIt) } },
        ["then"] = new JsonObject { ["required"] = new JsonArray(key) },
    };

    /// <summary>Only a part that has a value can drift.</summary>
    private static JsonObject RequirePartWithValue()
    {
        var part = new JsonObject { ["$ref"] = "#/definitions/part_with_value" };
        return new JsonObject
        {
            ["if"] = new JsonObject { ["required"] = new JsonArray("value") },
            ["then"] = new JsonObject { ["properties"] = new JsonObject { ["part"] = part } },
        };
    }

    private static JsonObject DescribeSignal(SignalDeclaration signal)
    {
        var schema = new JsonObject { ["description"] = signal.Description };
        if (signal.Dimension is null)
        {
            schema["enum"] = new JsonArray(true, false, null, "low", "high", 1, 0);
        }
        else
        {
            schema["type"] = new JsonArray("number", "string", "null");
        }

        return schema;
    }
}
