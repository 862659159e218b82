using Twin.Actors.Fleets;
using Twin.Host.Mqtt.HomeAssistant;

namespace Twin.Host.Mqtt.Outside;

/// <summary>Says whether a retained topic that this node once published is still this node's to restore.</summary>
internal sealed class RetainedTopicOwner(IServiceProvider services)
{
    /// <summary>A unit that has moved to another node has its retained topics restored by that node.</summary>
    public bool ShouldRestore(string topic)
    {
        // AlarmTopic restores these from the store, since another node may have cleared them meanwhile.
        if (topic.StartsWith($"{Topics.Root}alarms/", StringComparison.Ordinal))
        {
            return false;
        }

        if ((UnitTopic.Parse(topic)?.Unit ?? HomeAssistantDevice.FindAnnouncedUnit(topic)) is not { } unit)
        {
            return true;
        }

        // The fleet depends on the bus, so it cannot be resolved while the bus is being made.
        return services.GetRequiredService<IFleet>().IsResponsibleFor(unit);
    }
}
