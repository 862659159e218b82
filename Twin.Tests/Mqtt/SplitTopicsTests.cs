using Twin.Host.Formats.Mappings;
using Twin.Host.Mqtt.Outside.Inbox.Split;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>Which of a fleet's topics a cluster shares out among its partitions.</summary>
public sealed class SplitTopicsTests
{
    private const string Signals = "signals: { vcc: v }";

    [Theory]
    [InlineData("count: 2", "commands telemetry")]
    [InlineData("discover: 5", "commands")]
    [InlineData($"count: 2, telemetry: {{ {Signals} }}", "commands telemetry")]
    [InlineData(
        $"count: 2, telemetry: {{ topic: 'a/{{unit}}/x', {Signals}, will: {{ topic: 'a/{{unit}}/lwt' }} }}",
        "lwt x commands telemetry")]
    [InlineData($"discover: 5, telemetry: {{ topic: 'a/{{unit}}/x', {Signals} }}", "commands telemetry")]
    [InlineData($"count: 2, telemetry: {{ topic: a/x, unit_id: id, {Signals} }}", "commands telemetry")]
    [InlineData(
        $"count: 2, telemetry: [{{ topic: 'a/{{unit}}/x', {Signals} }}, {{ topic: 'a/b/{{unit}}', {Signals} }}]",
        "commands telemetry")]
    public async Task A_topic_is_split_if_it_names_one_unit_and_adds_none(string group, string lastLevels)
    {
        var fleet = $"groups: [{{ name: rig, board: bd9421-reference, source: real, {group} }}]";
        await using var twin = await TestService.StartAsync(fleet);

        var split = SplitTopics.Choose(twin.GetService<MessageRouter>().Routes);

        Assert.Equal(lastLevels.Split(' '), split.Texts.Select(text => text.Split('/')[^1]));
    }

    [Theory]
    [InlineData("tele/esp_{unit}/#", "tele/esp_rig-1/#")]
    [InlineData("{unit}/+/{signal}_mv", "rig-1/+/+")]
    public void A_units_filter_has_its_id_and_the_other_wildcards(string pattern, string filter) =>
        Assert.Equal(filter, new SplitTopic(pattern).ToUnitFilter("rig-1"));
}
