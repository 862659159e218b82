using Twin.Tests.Support;

namespace Twin.Tests.Demo;

/// <summary>The made-up weeks behind the demo fleet's unit that drifts.</summary>
public sealed class DemoAgeingUnitTests
{
    private const string Fleet =
        "groups: [{ name: soak, board: bd81a74-reference, count: 1, source: real, labels: { stand_in: ageing hardware } }]";

    [Fact]
    public async Task It_begins_with_a_drift_that_has_degraded_it()
    {
        var started = DateTime.UtcNow;
        await using var service = await TestService.StartAsync(Fleet, settings => settings with { IsDemo = true });
        var probe = await service.ConnectProbeAsync();

        var state = await probe.WaitForStateAsync("soak-1", live => live.Time > started);

        // After 42 days at 30 mV the pin is at 2.26 V, and has 65 to 85 days to go to 4.2 to 4.8 V.
        var trend = Assert.Single(state.Trends ?? []);
        Assert.Equal(0.03, trend.PerDay, 0.001);
        Assert.InRange(trend.Reaches?.Earliest ?? default, started.AddDays(60), started.AddDays(65));
        Assert.InRange(trend.Reaches?.Latest ?? default, started.AddDays(84), started.AddDays(90));
        Assert.Equal(Health.Degraded, state.Health);
        Assert.Null(state.Dropped);
    }
}
