using System.Text;
using Twin.Host.Formats.Payloads;

namespace Twin.Tests.Fleets;

/// <summary>What a real unit shows after a restart, before its device has spoken again.</summary>
public sealed class RealUnitRestartTests
{
    private const string Fleet = "groups: [{ name: unit, board: bd81a74-reference, count: 2, source: real }]";

    [Fact]
    public async Task Its_first_state_has_the_expected_values_that_it_had()
    {
        await using var rig = await FleetRig.CreateAndStartAsync(Fleet);
        var sample = Encoding.UTF8.GetBytes("""{ "vcc": 13.1, "pwm": { "duty": 0.4 }, "vout": 23.5 }""");
        await rig.Fleet.ReportAsync("unit-1", TelemetryReader.Read(sample));
        var before = Assert.IsType<UnitState>((await rig.GetStateAsync()).Expected);

        await rig.StartAsync(Fleet);

        var after = Assert.IsType<UnitState>(rig.Publisher.States.First(state => state.Unit == "unit-1").Expected);
        Assert.Equal((before.Vout, before.Brightness, 13.1), (after.Vout, after.Brightness, after.Inputs.Vcc));
        Assert.Null((await rig.GetStateAsync("unit-2")).Expected);
    }
}
