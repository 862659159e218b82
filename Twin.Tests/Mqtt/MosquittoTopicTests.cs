using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>Runs the <see cref="TopicTests"/> on Mosquitto, with a new broker for each test.</summary>
public sealed class MosquittoTopicTests : TopicTests, IAsyncLifetime
{
    private Mosquitto? broker;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (broker is not null)
        {
            await broker.DisposeAsync();
        }
    }

    private protected override async Task<TestService> StartAsync(string fleet = TestService.SmallFleet)
    {
        broker = await Mosquitto.StartAsync();
        var address = broker.Address;
        return await TestService.StartAsync(fleet, settings => settings.WithBroker(address));
    }
}
