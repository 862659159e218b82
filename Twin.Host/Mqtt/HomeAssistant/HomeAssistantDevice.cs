using System.Text.Json.Serialization;

namespace Twin.Host.Mqtt.HomeAssistant;

/// <summary>
/// A unit as Home Assistant's MQTT device discovery wants it: one retained message that names all of its entities.
/// </summary>
internal sealed record HomeAssistantDevice(
    DeviceInfo Device, DeviceOrigin Origin, string StateTopic, ImmutableSortedDictionary<string, DeviceEntity> Components)
{
    public const string Prefix = "homeassistant/";

    private const string Sensor = "sensor";
    private const string BinarySensor = "binary_sensor";
    private const string Percent = "none if value_json.brightness is none else (value_json.brightness * 100) | round(1)";

    public static string Topic(string unit) => $"{Prefix}device/{ObjectId(unit)}/config";

    public static HomeAssistantDevice Of(string unit, UnitState state)
    {
        var entities = Entities(state).ToImmutableSortedDictionary(
            entity => entity.Key, entity => entity with { UniqueId = $"{ObjectId(unit)}_{entity.Key}" });
        return new(
            new DeviceInfo([ObjectId(unit)], unit, state.Chip), new DeviceOrigin("Backlight Twin"), Topics.State(unit), entities);
    }

    /// <summary>
    /// Home Assistant takes no '.' or ':' here. '_' is spelt out too, so that no two units come to share an id.
    /// </summary>
    private static string ObjectId(string unit) =>
        "backlight_" + string.Concat(
            unit.Select(letter => letter is '.' or ':' or '_' ? $"_{(int)letter:x2}" : letter.ToString()));

    private static IEnumerable<DeviceEntity> Entities(UnitState state)
    {
        yield return Word("health", "Health", "value_json.health", WireName.All<Health>());
        yield return Word("mode", "Mode", "value_json.mode", WireName.All<Mode>());
        yield return new("problem", BinarySensor, "Problem", "{{ 'OFF' if value_json.health == 'ok' else 'ON' }}", "problem");
        yield return Number("vcc", "Supply", "value_json.vcc", "V", "voltage");
        yield return Number("vout", "Output", "value_json.vout", "V", "voltage");
        yield return Number("tj", "Junction", "value_json.tj", "°C", "temperature");
        yield return Number("brightness", "Brightness", Percent, "%");

        // A real unit's twin knows whether the chip has the pins, whatever the unit has measured so far.
        var known = state.Expected ?? state;
        foreach (var (pin, _) in new[] { ("fail1", known.Fail1), ("fail2", known.Fail2) }.Where(pin => pin.Item2 is not null))
        {
            var template = $"{{{{ none if value_json.{pin} is none else 'ON' if value_json.{pin} else 'OFF' }}}}";
            yield return new(pin, BinarySensor, pin.ToUpperInvariant(), template, "problem");
        }

        foreach (var (index, channel) in state.Channels.Index().Where(channel => channel.Item.Status != ChannelStatus.Unused))
        {
            var amperes = $"value_json.channels[{index}].current";
            yield return Number($"current{channel.Channel}", $"Channel {channel.Channel}", amperes, "A", "current");
        }
    }

    private static DeviceEntity Word(string key, string name, string value, IEnumerable<string> words) =>
        new(key, Sensor, name, $"{{{{ {value} }}}}", "enum") { Options = [.. words] };

    private static DeviceEntity Number(string key, string name, string value, string unit, string? kind = null) =>
        new(key, Sensor, name, $"{{{{ {value} }}}}", kind) { UnitOfMeasurement = unit, StateClass = "measurement" };
}

internal sealed record DeviceInfo(ImmutableArray<string> Identifiers, string Name, string Model);

internal sealed record DeviceOrigin(string Name);

internal sealed record DeviceEntity(
    [property: JsonIgnore] string Key, string Platform, string Name, string ValueTemplate, string? DeviceClass)
{
    public string? UniqueId { get; init; }

    public string? UnitOfMeasurement { get; init; }

    public string? StateClass { get; init; }

    public ImmutableArray<string>? Options { get; init; }
}
