using Twin.Actors.Fleets;
using Twin.Host.Mqtt;
using Twin.Tests.ReadModel;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>The state from which a query is answered while the store is failing.</summary>
public sealed class LastStateTests
{
    [Fact]
    public async Task It_is_the_last_one_queued_wherever_that_has_got_to()
    {
        await using var twin = await TestService.StartAsync(TestService.SmallFleet);
        var publisher = twin.GetService<MqttFleetPublisher>();

        for (var seq = 1; seq <= 200; seq++)
        {
            publisher.QueueState(SampleStates.Create("other") with { Seq = seq });
            Assert.Equal(seq, publisher.FindLastState("other")?.Seq);
        }

        await publisher.FlushAsync();
        await twin.GetService<IFleet>().GetStateAsync("cluster-1");
        await publisher.FlushAsync();
        Assert.Equal(200, publisher.FindLastState("other")?.Seq);

        publisher.ClearRetainedState("other");
        Assert.Null(publisher.FindLastState("other"));
    }
}
