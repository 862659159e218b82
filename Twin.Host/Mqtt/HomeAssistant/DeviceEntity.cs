using System.Text.Json.Serialization;

namespace Twin.Host.Mqtt.HomeAssistant;

/// <summary>One sensor of a <see cref="HomeAssistantDevice"/>. The property names are the payload's keys.</summary>
/// <param name="Key">Its key among the device's components.</param>
/// <param name="ValueTemplate">A Jinja template that gives its value, in which <c>value_json</c> is the unit's state.</param>
internal sealed record DeviceEntity(
    [property: JsonIgnore] string Key, string Platform, string Name, string ValueTemplate, string? DeviceClass)
{
    private const string SensorPlatform = "sensor";
    private const string BinarySensorPlatform = "binary_sensor";

    public string? UniqueId { get; init; }

    public string? UnitOfMeasurement { get; init; }

    public string? StateClass { get; init; }

    /// <summary>The values that an enum sensor can have.</summary>
    public ImmutableArray<string>? Options { get; init; }

    /// <summary>A sensor whose value is one of a list of words.</summary>
    public static DeviceEntity EnumSensor(string key, string name, string expression, IEnumerable<string> options) =>
        new(key, SensorPlatform, name, ToTemplate(expression), "enum") { Options = [.. options] };

    /// <summary>A binary sensor that is <c>ON</c> when something is wrong.</summary>
    public static DeviceEntity ProblemSensor(string key, string name, string expression) =>
        new(key, BinarySensorPlatform, name, ToTemplate(expression), "problem");

    /// <summary>A sensor whose value is a number with a unit of measurement.</summary>
    public static DeviceEntity Measurement(string key, string name, string expression, string unit, string? deviceClass) =>
        new(key, SensorPlatform, name, ToTemplate(expression), deviceClass)
        {
            UnitOfMeasurement = unit,
            StateClass = "measurement",
        };

    private static string ToTemplate(string expression) => "{{ " + expression + " }}";
}
