using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Time.Testing;
using Twin.Host.Demo;
using Twin.Tests.Support;

namespace Twin.Tests.Demo;

/// <summary>The simulated hardware behind the demo fleet's real unit.</summary>
public sealed class DemoRealUnitTests
{
    private const string Fleet =
        "groups: [{ name: bench, board: bd81a74-reference, count: 1, source: real, labels: { stand_in: yes } }]";

    [Fact]
    public async Task The_stand_in_develops_a_fault_that_the_chip_misses_and_the_mirror_names()
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using var service = await TestService.StartAsync(
            Fleet, settings => settings with { IsDemo = true }, builder => builder.Services.AddSingleton<TimeProvider>(time));
        var probe = await service.ConnectProbeAsync();

        await Eventually.HoldsAsync(() =>
        {
            var events = probe.Events;

            // Time slows down once the unit has diverged, so that the diagnosis finishes before the fault is repaired.
            var hasDiverged = events.OfType<Diverged>().Any();
            time.Advance(TimeSpan.FromMilliseconds(hasDiverged ? 10 : 500));
            return events.OfType<Diagnosed>().Any();
        });

        var diagnosis = await probe.WaitForEventAsync<Diagnosed>();
        Assert.Equal(new Fault(FaultKind.LedShort) { Channel = 3, Leds = 1 }, diagnosis.Candidates[0].Fault);
        Assert.Empty(probe.Events.OfType<FailChanged>());
    }

    [Fact]
    public async Task A_fleet_of_the_users_own_gets_no_stand_in_whatever_its_labels()
    {
        await using var service = await TestService.StartAsync(Fleet);

        Assert.Empty(service.Services.GetServices<IHostedService>().OfType<DemoRealUnit>());
    }
}
