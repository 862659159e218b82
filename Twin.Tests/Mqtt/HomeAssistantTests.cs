using System.Text.Json;
using Twin.Host.Mqtt.HomeAssistant;
using Twin.Tests.Http;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>The discovery messages that announce units to Home Assistant.</summary>
public sealed class HomeAssistantTests
{
    private const string Fleet = """
        groups:
          - { name: cluster, board: bd81a74-reference, count: 4, labels: { site: plant-1 } }
          - { name: spare, board: bd81a74-reference, count: 2 }
          - { name: sign, board: bd9421-reference, labels: { site: plant-1 } }
        """;

    [Fact]
    public async Task Home_Assistant_is_told_of_each_unit_and_of_its_removal()
    {
        await using var twin = await TestService.StartAsync(Fleet, settings => settings.WithHomeAssistant());
        var probe = await twin.ConnectProbeAsync("homeassistant/#");

        var cluster = await ReceiveDeviceAsync(probe, "cluster-1");
        Assert.Equal(Topics.State("cluster-1"), cluster.GetProperty("state_topic").GetString());
        var fail2 = cluster.GetProperty("components").GetProperty("fail2");
        Assert.Equal("backlight_cluster-1_fail2", fail2.GetProperty("unique_id").GetString());

        // BD9421 has six channels and no FAIL pins.
        var sign = await ReceiveDeviceAsync(probe, "sign-1");
        Assert.False(sign.GetProperty("components").TryGetProperty("fail2", out _));
        Assert.True(sign.GetProperty("components").TryGetProperty("current6", out _));

        await twin.Http.CallAsync("DELETE units/sign-1");
        await probe.WaitForMessageAsync(
            message => message.Topic == "homeassistant/device/backlight_sign-1/config" && message.Payload.IsEmpty);
    }

    [Theory]
    [InlineData("homeassistant/device/backlight_a_2eb_5f2e-1/config", "a.b_2e-1")]
    [InlineData("backlight/v1/fleet/summary", null)]
    public void A_discovery_topic_names_its_unit(string topic, string? unit) =>
        Assert.Equal(unit, HomeAssistantDevice.FindAnnouncedUnit(topic));

    [Fact]
    public void Ids_that_Home_Assistant_would_refuse_are_escaped_and_stay_distinct()
    {
        string[] units = ["a.b", "a:b", "a_b", "a_2eb"];

        var topics = units.Select(HomeAssistantDevice.DiscoveryTopic).ToList();

        Assert.Distinct(topics);
        Assert.All(topics, topic => Assert.Matches("^homeassistant/device/[a-zA-Z0-9_-]+/config$", topic));
    }

    private static async Task<JsonElement> ReceiveDeviceAsync(MqttProbe probe, string unit)
    {
        var announcement =
            await probe.WaitForMessageAsync(message => message.Topic == $"homeassistant/device/backlight_{unit}/config");
        return MqttProbe.ReadPayload<JsonElement>(announcement);
    }
}
