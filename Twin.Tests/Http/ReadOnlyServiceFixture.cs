using Twin.Host.ReadModel;
using Twin.Tests.Support;

namespace Twin.Tests.Http;

/// <summary>One running service with a varied fleet, shared by the tests that change nothing.</summary>
public sealed class ReadOnlyServiceFixture : IAsyncLifetime
{
    private TestService? service;

    internal HttpClient Http => service?.Http ?? throw new InvalidOperationException("The service has not started.");

    public async Task InitializeAsync()
    {
        service = await TestService.StartAsync("""
            groups:
              - { name: cluster, board: bd81a74-reference, count: 11, labels: { site: plant-1 } }
              - { name: sign, board: bd9421-reference, count: 2, labels: { site: depot, line: "a:b" } }
              - { name: broken, board: bd81a74-reference, labels: { site: depot }, faults: [{ fault: led-short, channel: 1 }] }
              - { name: field, board: bd81a74-reference, source: real }
            """);
        await Eventually.HoldsAsync(() => service.GetService<FleetView>().FindState("broken-1")?.Health == Health.Degraded);
    }

    public async Task DisposeAsync()
    {
        if (service is not null)
        {
            await service.DisposeAsync();
        }
    }
}
