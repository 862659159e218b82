using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Mirrors;
using Twin.Actors.Units;

namespace Twin.Tests.Storage;

/// <summary>
/// Stored JSON takes its keys from C# names, and an unknown key is skipped in reading, so a rename would silently lose a value.
/// These tests read stored JSON, pack and unpack it if it is a checkpoint, and write it again. If one fails, pin the old key
/// with <c>[JsonPropertyName]</c>.
/// </summary>
public sealed class Format1KeyTests
{
    [Fact]
    public void No_value_of_a_stored_checkpoint_is_lost()
    {
        var checkpoints = Format1Fixture.Checkpoints();

        Assert.Equal(19, checkpoints.Count);
        foreach (var (unit, json) in checkpoints)
        {
            var isReal = unit.StartsWith("real-", StringComparison.Ordinal);
            AssertNothingLost(json, isReal ? RewriteMirrorCheckpoint : RewriteUnitCheckpoint);
        }
    }

    /// <summary>
    /// A checkpoint leaves out default values, so no journal shows every key. In this file every member has a made-up value,
    /// and the lines together hold every name of the engine's own enums.
    /// </summary>
    [Fact]
    public void Every_key_of_a_units_checkpoint_is_still_known()
    {
        var checkpoints = File.ReadAllLines(Format1Fixture.PathTo("unit-checkpoint-keys.jsonl"));

        Assert.Equal(5, checkpoints.Length);
        Assert.All(checkpoints, json => AssertNothingLost(json, RewriteUnitCheckpoint));
    }

    [Fact]
    public void Every_key_of_a_mirrors_checkpoint_is_still_known()
    {
        var json = File.ReadAllText(Format1Fixture.PathTo("mirror-checkpoint-keys.jsonl"));

        AssertNothingLost(json, RewriteMirrorCheckpoint);
    }

    [Fact]
    public void No_value_of_a_units_metadata_or_definition_is_lost()
    {
        const string WithRandomFaultDue = """{ "origin_ns": 1, "seq": 2, "next_fault_ns": 3 }""";
        var metadata = Format1Fixture.Query("SELECT unit, standing FROM twin_snapshots");
        var definitions = Format1Fixture.Query("SELECT unit, definition FROM twin_units");

        AssertNothingLost(WithRandomFaultDue, Rewrite<UnitMetadata>);
        Assert.All(metadata, row => AssertNothingLost(row.Text, Rewrite<UnitMetadata>));
        Assert.All(definitions, row => AssertNothingLost(row.Text, Rewrite<DefinitionRecord>));
    }

    private static byte[] RewriteUnitCheckpoint(byte[] stored)
    {
        var packed = UnitCheckpoint.FromStored(stored).ToStored();
        return JsonSerializer.SerializeToUtf8Bytes(UnitCheckpoint.FromStored(packed), UnitCheckpoint.Json);
    }

    private static byte[] RewriteMirrorCheckpoint(byte[] stored)
    {
        var packed = MirrorCheckpoint.FromStored(stored).ToStored();
        return TwinJson.ToUtf8(MirrorCheckpoint.FromStored(packed));
    }

    private static byte[] Rewrite<T>(byte[] stored)
        where T : class => TwinJson.ToUtf8(TwinJson.Read<T>(stored));

    private static void AssertNothingLost(string json, Func<byte[], byte[]> rewrite)
    {
        var stored = Encoding.UTF8.GetBytes(json);
        var storedValues = ListValues(JsonNode.Parse(stored));
        var rewrittenValues = ListValues(JsonNode.Parse(rewrite(stored)));

        Assert.Empty(storedValues.Except(rewrittenValues));
    }

    /// <summary>Each value of a JSON document, with its path.</summary>
    private static IEnumerable<string> ListValues(JsonNode? node) => node switch
    {
        JsonObject members => members.SelectMany(member => ListValues(member.Value)),
        JsonArray items => items.SelectMany(ListValues),
        null => [],
        _ => [$"{node.GetPath()} = {node.ToJsonString()}"],
    };
}
