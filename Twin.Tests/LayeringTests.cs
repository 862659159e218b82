using System.Text.RegularExpressions;
using Twin.Host.Formats.Chips;
using Twin.Tests.Support;

namespace Twin.Tests;

public sealed partial class LayeringTests
{
    private static readonly string[] Layers = ["Chips", "Circuit", "Blocks", "Units", "Studies", "Mirrors", "Fleets"];

    [Fact]
    public void A_layer_of_the_engine_imports_only_those_before_it()
    {
        var upward = Layers.Index().SelectMany(layer => Sources($"Twin.Actors/{layer.Item}").SelectMany(path => Import()
            .Matches(File.ReadAllText(path))
            .Where(import => Array.IndexOf(Layers, import.Groups[1].Value) > layer.Index)
            .Select(import => $"{path}: {import.Value}")));

        Assert.Empty(upward);
    }

    [Fact]
    public void The_contracts_need_nothing_but_the_runtime_and_the_engine_knows_no_broker()
    {
        static IEnumerable<string> References(Type type) =>
            type.Assembly.GetReferencedAssemblies().Select(assembly => assembly.Name ?? "");

        Assert.All(References(typeof(UnitState)), name => Assert.StartsWith("System", name, StringComparison.Ordinal));
        Assert.DoesNotContain(References(typeof(Actors.Units.UnitActor)), name => name is "Twin.Host" or "MQTTnet");
    }

    [Fact]
    public void No_code_of_the_engine_names_a_chip()
    {
        var naming = Sources("Twin.Actors").Where(path => File.ReadLines(path)
            .Where(line => !line.TrimStart().StartsWith("//", StringComparison.Ordinal))
            .Any(line => ChipFile.BuiltInNames.Any(chip => line.Contains(chip, StringComparison.OrdinalIgnoreCase))));

        Assert.Empty(naming);
    }

    private static IEnumerable<string> Sources(string folder) =>
        Directory.EnumerateFiles(Repo.PathTo(folder), "*.cs", SearchOption.AllDirectories);

    [GeneratedRegex(@"Twin\.Actors\.(\w+)")]
    private static partial Regex Import();
}
