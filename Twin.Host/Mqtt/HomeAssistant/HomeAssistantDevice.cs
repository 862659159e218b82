using System.Text;

namespace Twin.Host.Mqtt.HomeAssistant;

/// <summary>
/// A unit as Home Assistant's MQTT device discovery wants it: one retained message that names all of its entities.
/// The property names are the payload's keys.
/// </summary>
/// <param name="StateTopic">The topic from which every entity reads its value.</param>
/// <param name="Components">The entities, by their keys.</param>
internal sealed record HomeAssistantDevice(
    DeviceInfo Device, DeviceOrigin Origin, string StateTopic, ImmutableSortedDictionary<string, DeviceEntity> Components)
{
    private const string ObjectIdPrefix = "backlight_";

    private const string BrightnessPercent =
        "none if value_json.brightness is none else (value_json.brightness * 100) | round(1)";

    /// <summary>The topic on which a unit is announced.</summary>
    public static string DiscoveryTopic(string unit) => $"homeassistant/device/{ToObjectId(unit)}/config";

    /// <summary>The unit whose <see cref="DiscoveryTopic"/> this is; null for any other topic.</summary>
    public static string? FindAnnouncedUnit(string topic)
    {
        if (topic.Split('/') is not ["homeassistant", "device", var objectId, "config"])
        {
            return null;
        }

        // But for its underscore, an escape is that of a URL.
        return Uri.UnescapeDataString(objectId[ObjectIdPrefix.Length..].Replace('_', '%'));
    }

    public static HomeAssistantDevice FromState(string unit, UnitState state)
    {
        var objectId = ToObjectId(unit);
        var entities = ListEntities(state).ToImmutableSortedDictionary(
            entity => entity.Key,
            entity => entity with { UniqueId = $"{objectId}_{entity.Key}" });
        var device = new DeviceInfo(Identifiers: [objectId], Name: unit, Model: state.Chip);
        return new HomeAssistantDevice(device, new DeviceOrigin("Backlight Twin"), Topics.State(unit), entities);
    }

    /// <summary>
    /// Home Assistant takes no '.' or ':' in an object id, so they are written as '_' and their code in hex. '_' itself is
    /// escaped too, so that no two units share an id.
    /// </summary>
    private static string ToObjectId(string unit)
    {
        var objectId = new StringBuilder(ObjectIdPrefix);
        foreach (var character in unit)
        {
            if (character is '.' or ':' or '_')
            {
                objectId.Append($"_{(int)character:x2}");
            }
            else
            {
                objectId.Append(character);
            }
        }

        return objectId.ToString();
    }

    private static IEnumerable<DeviceEntity> ListEntities(UnitState state)
    {
        yield return DeviceEntity.EnumSensor("health", "Health", "value_json.health", WireName.All<Health>());
        yield return DeviceEntity.EnumSensor("mode", "Mode", "value_json.mode", WireName.All<Mode>());
        yield return DeviceEntity.ProblemSensor("problem", "Problem", "'OFF' if value_json.health == 'ok' else 'ON'");
        yield return DeviceEntity.Measurement("vcc", "Supply", "value_json.vcc", "V", "voltage");
        yield return DeviceEntity.Measurement("vout", "Output", "value_json.vout", "V", "voltage");
        yield return DeviceEntity.Measurement("tj", "Junction", "value_json.tj", "°C", "temperature");
        yield return DeviceEntity.Measurement("brightness", "Brightness", BrightnessPercent, "%", deviceClass: null);

        // A real unit's twin knows whether the chip has the pins, whatever the unit has measured so far.
        var modelled = state.Expected ?? state;
        if (modelled.Fail1 is not null)
        {
            yield return CreateFailPinSensor("fail1");
        }

        if (modelled.Fail2 is not null)
        {
            yield return CreateFailPinSensor("fail2");
        }

        foreach (var (index, channel) in state.Channels.Index())
        {
            if (channel.Status != ChannelStatus.Unused)
            {
                yield return CreateCurrentSensor(channel.Channel, index);
            }
        }
    }

    private static DeviceEntity CreateFailPinSensor(string pin) => DeviceEntity.ProblemSensor(
        pin, pin.ToUpperInvariant(), $"none if value_json.{pin} is none else 'ON' if value_json.{pin} else 'OFF'");

    /// <param name="index">The channel's place in the state's <c>channels</c>.</param>
    private static DeviceEntity CreateCurrentSensor(int channel, int index) => DeviceEntity.Measurement(
        $"current{channel}", $"Channel {channel}", $"value_json.channels[{index}].current", "A", "current");
}

/// <summary>The <c>device</c> of a discovery message: how Home Assistant knows and shows the unit.</summary>
internal sealed record DeviceInfo(ImmutableArray<string> Identifiers, string Name, string Model);

/// <summary>The <c>origin</c> of a discovery message: the program that sent it.</summary>
internal sealed record DeviceOrigin(string Name);
