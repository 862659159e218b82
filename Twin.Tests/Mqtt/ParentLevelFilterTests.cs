using MQTTnet;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>On the embedded broker, <c>#</c> includes its parent level also after <c>+</c> (MQTT 5, 4.7.1.2).</summary>
public sealed class ParentLevelFilterTests
{
    [Fact]
    public async Task The_parent_level_is_matched_once_for_as_long_as_a_filter_asks_for_it()
    {
        await using var twin = await TestService.StartAsync(fleet: null);
        var probe = await twin.ConnectProbeAsync("marker");
        await probe.Client.PublishStringAsync("a/kept", "retained", retain: true);

        // Counts what arrives on a/b ahead of a marker that is published after it.
        async Task<int> CountDeliveriesAsync()
        {
            var from = probe.Messages.Count;
            await probe.PublishAsync("a/b", "x");
            await probe.PublishAsync("marker", "x");
            await probe.WaitForMessageAsync(message => message.Topic == "marker", from: from);
            return probe.Messages.Skip(from).Count(message => message.Topic == "a/b");
        }

        await probe.SubscribeAsync("a/+/#");
        await probe.WaitForMessageAsync(message => message.Topic == "a/kept");
        Assert.Equal(1, await CountDeliveriesAsync());

        await probe.SubscribeAsync("a/+");
        Assert.Equal(1, await CountDeliveriesAsync());
        await probe.Client.UnsubscribeAsync("a/+");
        Assert.Equal(1, await CountDeliveriesAsync());
        await probe.Client.UnsubscribeAsync("a/+/#");
        Assert.Equal(0, await CountDeliveriesAsync());

        await probe.SubscribeAsync("a/+");
        await probe.SubscribeAsync("a/+/#");
        await probe.Client.UnsubscribeAsync("a/+/#");
        Assert.Equal(1, await CountDeliveriesAsync());
    }
}
