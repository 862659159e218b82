using System.Text.RegularExpressions;
using Twin.Actors.Readers.Chips;
using Twin.Actors.Units;
using Twin.Tests.Support;

namespace Twin.Tests;

/// <summary>Holds the shape of the source that docs/architecture.md describes.</summary>
public sealed partial class LayeringTests
{
    private static readonly string[] Projects = ["Twin.Contracts", "Twin.Actors", "Twin.Host", "Twin.Tests"];

    private static readonly string[][] EngineLayers =
    [
        ["Chips", "Packing"], ["Circuit"], ["Blocks"], ["Units"], ["Parsing"], ["Readers"],
        ["Studies", "Embedding"], ["Mirrors"], ["Fleets"],
    ];

    /// <summary>A folder may import those of the lines above its own. Folders on one line do not know each other.</summary>
    private static readonly string[][] HostLayers =
    [
        ["Parsing"],
        ["Formats"],
        ["Storage", "ReadModel"],
        ["Observability"],
        ["Access"],
        ["Commands", "History", "Alarms"],
        ["Mqtt"],
        ["Http", "Dashboard", "Demo", "Notifications"],
        ["Serving"],
        ["Benchmark"],
        ["Cli"],
    ];

    [Fact]
    public void A_folder_of_the_engine_imports_only_those_before_it() =>
        Assert.Empty(WrongImports("Twin.Actors", EngineLayers));

    [Fact]
    public void A_folder_of_the_host_imports_only_those_before_it() => Assert.Empty(WrongImports("Twin.Host", HostLayers));

    [Fact]
    public void Every_folder_has_a_place_in_the_order()
    {
        Assert.Equal(EngineLayers.SelectMany(layer => layer).Order(), FoldersOf("Twin.Actors"));
        Assert.Equal(HostLayers.SelectMany(layer => layer).Order(), FoldersOf("Twin.Host"));
    }

    [Fact]
    public void Only_the_dispatcher_sends_commands_and_samples_to_the_fleet()
    {
        var senders = FoldersOf("Twin.Host")
            .Where(folder => Sources($"Twin.Host/{folder}").Any(path => CallToFleet().IsMatch(File.ReadAllText(path))));

        Assert.Equal(["Commands"], senders);
    }

    [Fact]
    public void No_two_types_share_a_name()
    {
        var types = Projects.SelectMany(project => System.Reflection.Assembly.Load(project).GetTypes());

        // The compiler's, the generators' and Razor's own types are not ours to name.
        var ours = types.Where(type => type.Namespace?.StartsWith("Twin.", StringComparison.Ordinal) == true)
            .Where(type => char.IsLetter(type.Name[0]));
        var shared = ours.GroupBy(type => type.Name)
            .Where(group => group.Count() > 1)
            .Select(group => string.Join(" and ", group.Select(type => type.FullName)));

        Assert.Empty(shared);
    }

    [Fact]
    public void The_contracts_need_nothing_but_the_runtime_and_the_engine_knows_no_broker()
    {
        static IEnumerable<string> References(Type type) =>
            type.Assembly.GetReferencedAssemblies().Select(assembly => assembly.Name ?? "");

        Assert.All(References(typeof(UnitState)), name => Assert.StartsWith("System", name, StringComparison.Ordinal));
        Assert.DoesNotContain(References(typeof(UnitActor)), name => name is "Twin.Host" or "MQTTnet");
    }

    [Fact]
    public void No_code_of_the_engine_names_a_chip()
    {
        static bool NamesAChip(string line)
        {
            var isComment = line.TrimStart().StartsWith("//", StringComparison.Ordinal);
            return !isComment && ChipFile.BuiltInNames.Any(chip => line.Contains(chip, StringComparison.OrdinalIgnoreCase));
        }

        Assert.DoesNotContain(Sources("Twin.Actors"), path => File.ReadLines(path).Any(NamesAChip));
    }

    private static List<string> WrongImports(string project, string[][] layers)
    {
        var wrong = new List<string>();
        foreach (var (level, layer) in layers.Index())
        {
            foreach (var folder in layer)
            {
                var forbidden = layers[level..].SelectMany(later => later).Except([folder]);
                wrong.AddRange(forbidden.SelectMany(other => Mentions(project, folder, other)));
            }
        }

        return wrong;
    }

    /// <summary>Finds a <c>using</c> of the other folder, and a type of it that is written as <c>Other.Type</c>.</summary>
    private static IEnumerable<string> Mentions(string project, string folder, string other)
    {
        var typeNames = string.Join('|', Sources($"{project}/{other}").Select(Path.GetFileNameWithoutExtension));
        var mention = new Regex($@"\b{project}\.{other}\b|(?<![\w.]){other}\.(\w+\.)*({typeNames})\b");
        return Sources($"{project}/{folder}")
            .Where(path => mention.IsMatch(File.ReadAllText(path)))
            .Select(path => $"{path} imports {other}");
    }

    private static IEnumerable<string> FoldersOf(string project) =>
        new DirectoryInfo(Repo.PathTo(project)).EnumerateDirectories()
            .Select(folder => folder.Name)
            .Except(["bin", "obj", "Properties"])
            .Order();

    private static IEnumerable<string> Sources(string folder) =>
        Directory.EnumerateFiles(Repo.PathTo(folder), "*", SearchOption.AllDirectories)
            .Where(path => Path.GetExtension(path) is ".cs" or ".razor");

    [GeneratedRegex(@"\b[fF]leet\.(SendCommand|Report|ReportOffline)Async\(")]
    private static partial Regex CallToFleet();
}
