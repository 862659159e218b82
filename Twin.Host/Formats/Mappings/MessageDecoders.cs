using Twin.Host.Formats.Mappings.Decoders;
using Twin.Host.Formats.Mappings.Sparkplug;

namespace Twin.Host.Formats.Mappings;

/// <summary>The decoder of each format.</summary>
internal static class MessageDecoders
{
    /// <exception cref="InputException">The mapping does not suit its format.</exception>
    public static IMessageDecoder Create(TelemetryMapping mapping) => mapping.Format switch
    {
        PayloadFormat.Json => new JsonDecoder(mapping),
        PayloadFormat.Value => new ValueDecoder(mapping),
        PayloadFormat.Influx => new InfluxDecoder(mapping),
        PayloadFormat.Senml => new SenmlDecoder(mapping),
        PayloadFormat.SparkplugB => new SparkplugDecoder(mapping),
        _ => throw new ArgumentOutOfRangeException(nameof(mapping)),
    };

    /// <summary>A route for each of a group's mappings, or one for the service's own payload if it has none.</summary>
    public static IEnumerable<MappingRoute> CreateRoutes(DeviceGroup group)
    {
        if (!group.Mappings.IsEmpty)
        {
            return group.Mappings.Select(mapping => new MappingRoute(group, mapping, Create(mapping)));
        }

        var nowhere = new SourcePosition(file: null, line: 0);
        var own = new TelemetryMapping(nowhere, TopicPattern.OwnTopic, PayloadFormat.Json, Signals: [])
        {
            TopicPlace = nowhere,
            Time = new TimeMapping(),
        };
        return [new MappingRoute(group, own, new OwnPayloadDecoder())];
    }
}
