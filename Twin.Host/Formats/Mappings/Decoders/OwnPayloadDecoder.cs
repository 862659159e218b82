using Twin.Host.Formats.Payloads;

namespace Twin.Host.Formats.Mappings.Decoders;

/// <summary>Reads the service's own payload, for a group that discovers units and has no mapping.</summary>
internal sealed class OwnPayloadDecoder : IMessageDecoder
{
    public ImmutableArray<string> Filters { get; } = [TopicPattern.OwnTopic.Filter];

    public void Decode(ReceivedMessage message, DecodedMessage decoded)
    {
        if (decoded.TopicUnit is { } unit)
        {
            decoded.SetReport(unit, TelemetryReader.Read(message.Payload.Span));
        }
    }
}
