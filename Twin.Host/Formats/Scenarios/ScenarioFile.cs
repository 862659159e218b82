using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Readers.Commands;
using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;

namespace Twin.Host.Formats.Scenarios;

/// <summary>Reads a scenario, and writes a live unit's history as one.</summary>
internal static class ScenarioFile
{
    private const int MaxNameLength = 500;

    /// <summary>
    /// A <c>seq</c> is read as a double. The limit is a round number below 2^53 (about 9e15), up to which a double holds every
    /// integer exactly.
    /// </summary>
    private static readonly QuantityRange SequenceNumbers = new(Dimension.Number, 0, 1e15);

    public static Scenario Load(string path) =>
        Read(Document.Load(path), Document.FolderOf(path), Path.GetFileNameWithoutExtension(path));

    /// <param name="folder">The base folder of relative paths. If it is null, paths are refused.</param>
    /// <param name="name">What to call a scenario that gives no name.</param>
    public static Scenario Read(DocumentNode node, string? folder, string name)
    {
        var map = node.AsMappingWithKeys(
            "name", "description", "board", "variation", "begin", "duration", "ongoing", "steps", "expect");
        var device = new Device(BoardFile.Read(map.Require("board"), folder), ReadVariation(map["variation"]));
        var begin = ReadBegin(map["begin"], device);
        var endNs = ReadEndNs(map, begin);
        var givenName = map["name"]?.ReadText().ReplaceLineEndings(" ").Trim();
        var scenario = new Scenario(Spelling.Printable(givenName ?? name, MaxNameLength), begin, endNs)
        {
            Ongoing = map["ongoing"]?.ReadFlag() ?? false,
        };

        scenario = StepReader.AddSteps(scenario, map["steps"]?.AsList() ?? [], folder);
        var expectations = map["expect"]?.AsList() ?? [];
        return scenario with { Expectations = [.. expectations.Select(item => ExpectationReader.Read(item, scenario))] };
    }

    /// <summary>Writes a self-contained scenario that replays to the same events. It is JSON, which is also valid YAML.</summary>
    public static string Write(UnitReplay replay) => ReplayScenarioWriter.Write(replay);

    private static Variation ReadVariation(DocumentNode? node)
    {
        var map = node?.AsMappingWithKeys("seed", "corner");
        var seed = map?["seed"];
        var corner = map?["corner"];
        if (corner is null)
        {
            return seed is null ? Variation.Typical : Variation.FromSeed(seed.ReadSeed());
        }

        if (seed is not null)
        {
            throw corner.Error("give 'seed' or 'corner', not both");
        }

        return Variation.AtCorner(corner.ReadEnum<Limit>());
    }

    private static BeginUnit ReadBegin(DocumentNode? node, Device device)
    {
        var map = node?.AsMappingWithKeys("at", "seq", "inputs");
        var change = map?["inputs"] is { } inputs ? InputReader.ReadForBoard(inputs, device.Model) : new InputChange();
        var atNs = map?["at"]?.ReadNanoseconds(QuantityRange.Time) ?? 0;
        var seq = (long)(map?["seq"]?.ReadQuantity(SequenceNumbers) ?? 0);
        return new BeginUnit(device, device.Model.DefaultInputs.With(change), atNs, seq);
    }

    private static long ReadEndNs(Mapping map, BeginUnit begin)
    {
        // An exported history always has a 'begin', and its duration is zero if the unit has only just been created.
        var mayBeZero = map["begin"] is not null;
        var duration = map.Require("duration");
        var endNs = duration.ReadNanoseconds(mayBeZero ? QuantityRange.Time : QuantityRange.Duration);
        if (endNs < begin.AtNs)
        {
            throw duration.Error("the run would end before it begins; 'duration' counts from time 0");
        }

        return endNs;
    }
}
