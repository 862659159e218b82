using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;
using Twin.Host.Formats.Boards;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Scenarios;

/// <summary>Reads a scenario, and writes a live unit's life as one.</summary>
internal static class ScenarioFile
{
    private const int MaxNameLength = 500;

    public static Scenario Load(string path) =>
        Read(Document.Load(path), Document.FolderOf(path), Path.GetFileNameWithoutExtension(path));

    /// <param name="folder">Where paths start from. With null, they are refused.</param>
    /// <param name="name">What to call a scenario that gives no name.</param>
    public static Scenario Read(DocumentNode node, string? folder, string name)
    {
        var map = node.Map("name", "description", "board", "variation", "begin", "duration", "ongoing", "steps", "expect");
        var device = new Device(BoardFile.Read(map.Need("board"), folder), Variation(map["variation"]));
        var begin = Begin(map["begin"]?.Map("at", "seq", "inputs"), device);
        var endNs = map.Need("duration").Nanoseconds(map["begin"] is null ? QuantityRange.Span : QuantityRange.Time);
        if (endNs < begin.AtNs)
        {
            throw map.Need("duration").Error("the run would end before it begins; 'duration' counts from time 0");
        }

        var title = Spelling.Printable(map["name"]?.Text().ReplaceLineEndings(" ").Trim() ?? name, MaxNameLength);
        var scenario = new Scenario(title, begin, endNs) { Ongoing = map["ongoing"]?.Flag() ?? false };
        return StepReader.Read(map["steps"]?.Items() ?? [], scenario, folder) with
        {
            Expectations = [.. (map["expect"]?.Items() ?? []).Select(item => ExpectationReader.Read(item, scenario))],
        };
    }

    /// <summary>JSON, and so YAML too, that needs no other file and replays to the same events.</summary>
    public static string Write(UnitReplay life) => LifeWriter.Write(life);

    private static Variation Variation(DocumentNode? node)
    {
        var map = node?.Map("seed", "corner");
        return (map?["seed"], map?["corner"]) switch
        {
            (null, null) => Actors.Chips.Variation.Typical,
            ({ } seed, null) => Actors.Chips.Variation.Drawn(seed.Seed()),
            (null, { } corner) => Actors.Chips.Variation.At(corner.Word<Limit>()),
            (_, { } corner) => throw corner.Error("give 'seed' or 'corner', not both"),
        };
    }

    private static Begin Begin(Mapping? map, Device device) => new(
        device,
        device.Model.DefaultInputs.With(
            map?["inputs"] is { } inputs ? InputReader.ReadFor(device.Model, inputs) : new InputChange()),
        map?["at"]?.Nanoseconds(QuantityRange.Time) ?? 0,
        (long)(map?["seq"]?.Quantity(new QuantityRange(Dimension.Number, 0, 1e15)) ?? 0));
}
