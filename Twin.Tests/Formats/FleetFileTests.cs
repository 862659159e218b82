using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Host.Formats.Fleets;
using Twin.Tests.Support;

namespace Twin.Tests.Formats;

/// <summary>Reading fleet files, and the definition of one unit.</summary>
public sealed class FleetFileTests
{
    [Fact]
    public void The_example_fleet_gives_counted_and_listed_units()
    {
        var units = FleetFile.Load(Repo.PathTo("examples/fleets/plant.yaml")).Units.ToDictionary(unit => unit.Id);

        Assert.Equal(107, units.Count);
        var cluster = units["cluster-100"];
        Assert.Equal(("plant-1", 0.6, 0.5), (cluster.Labels["site"], cluster.Inputs.Pwm?.Duty, cluster.FaultsPerHour));
        Assert.Equal((UnitSource.Simulated, Variation.Typical), (units["oven-1"].Source, units["oven-1"].Device.Variation));
        var sign = units["sign-0977"];
        Assert.Equal(
            (UnitSource.Real, "airport", TimeSpan.FromMinutes(1)),
            (sign.Source, sign.Labels["site"], sign.OfflineAfter));
    }

    [Fact]
    public void A_draw_depends_on_the_seed_and_the_id_alone()
    {
        static Variation DrawOfSecondUnit(int seed, int count)
        {
            var units = Read(
                $"seed: {seed}\ngroups: [{{ name: a, board: bd8113-reference, count: {count}, variation: datasheet }}]");
            return units[1].Device.Variation;
        }

        Assert.Equal(DrawOfSecondUnit(seed: 1, count: 2), DrawOfSecondUnit(seed: 1, count: 50));
        Assert.NotEqual(DrawOfSecondUnit(seed: 1, count: 2), DrawOfSecondUnit(seed: 2, count: 2));
    }

    [Theory]
    [InlineData("name: b, cont: 2", "cont: unknown key; did you mean 'count'?")]
    [InlineData("name: b, count: -1", "count: expected a whole number from 0")]
    [InlineData("name: b/#", "name: its units are named like 'b/#-1'")]
    [InlineData("name: b, source: rael", "source: 'rael' is not known; did you mean 'real'?")]
    [InlineData("name: b, inputs: { vdac: 1V }", "inputs.vdac: BD81A74 has no VDAC pin")]
    [InlineData("name: b, faults: [{ fault: led-open, channel: 5 }]", "faults.1.channel: BD81A74 has channels 1 to 4")]
    [InlineData("name: b, source: real, faults_per_hour: 1", "faults_per_hour: faults cannot be put into a real unit")]
    [InlineData("name: b, count: 1, units: b.csv", "count: give 'count' or 'units', not both")]
    [InlineData("name: b, units: b.csv", "units: paths are refused")]
    public void A_mistake_is_refused_with_its_line_and_key(string keys, string message) =>
        InputAssert.IsRefused(() => ReadWithSecondGroup(keys), $"fleet.yaml:3: groups.2.{message}");

    [Theory]
    [InlineData("name: a", "there is already a unit 'a-1'")]
    [InlineData("name: b, count: 1000000", "a fleet has at most 1000000 units")]
    public void Groups_must_fit_together(string keys, string message) =>
        InputAssert.IsRefused(() => ReadWithSecondGroup(keys), $"fleet.yaml:3: groups.2: {message}");

    [Fact]
    public void One_unit_is_defined_by_a_group_s_keys()
    {
        var body = Document.FromJson("""{"board":"bd9421-reference","labels":{"site":"lab"},"source":"real"}"""u8);

        var unit = FleetFile.ReadUnit("bench", body);

        Assert.Equal(("bench", "BD9421", UnitSource.Real), (unit.Id, unit.Device.Chip.Name, unit.Source));
        InputAssert.IsRefused(() => FleetFile.ReadUnit("a/+", body), "a unit id is");
    }

    private static ImmutableArray<UnitDefinition> ReadWithSecondGroup(string keys) =>
        Read($"groups:\n  - {{ name: a, board: bd81a74-reference }}\n  - {{ board: bd81a74-reference, {keys} }}");

    private static ImmutableArray<UnitDefinition> Read(string yaml) =>
        FleetFile.Read(Document.Parse(yaml, "fleet.yaml"), folder: null);
}
