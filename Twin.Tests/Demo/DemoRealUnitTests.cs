using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Time.Testing;
using Twin.Host.Demo;
using Twin.Tests.Support;

namespace Twin.Tests.Demo;

public sealed class DemoRealUnitTests
{
    private const string Fleet =
        "groups: [{ name: bench, board: bd81a74-reference, count: 1, source: real, labels: { stand_in: yes } }]";

    [Fact]
    public async Task The_stand_in_develops_a_fault_that_the_chip_misses_and_the_mirror_names()
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using var twin = await TestService.StartAsync(
            Fleet, settings => settings with { Demo = true }, builder => builder.Services.AddSingleton<TimeProvider>(time));
        var probe = await twin.ProbeAsync();

        await Eventually.HoldsAsync(() =>
        {
            var events = probe.Events;
            time.Advance(TimeSpan.FromMilliseconds(events.OfType<Diverged>().Any() ? 10 : 500));
            return events.OfType<Diagnosed>().Any();
        });

        Assert.Equal(
            new Fault(FaultKind.LedShort) { Channel = 3, Leds = 1 }, (await probe.EventAsync<Diagnosed>()).Candidates[0].Fault);
        Assert.Empty(probe.Events.OfType<FailChanged>());
    }

    [Fact]
    public async Task A_fleet_of_the_users_own_gets_no_stand_in_whatever_its_labels()
    {
        await using var twin = await TestService.StartAsync(Fleet);

        Assert.Empty(twin.Services.GetServices<IHostedService>().OfType<DemoRealUnit>());
    }
}
