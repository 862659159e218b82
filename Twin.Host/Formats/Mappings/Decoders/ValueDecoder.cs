using System.Text;

namespace Twin.Host.Formats.Mappings.Decoders;

/// <summary>
/// Reads one bare value to a topic, as ESPHome and Homie send. The topic's <c>{signal}</c> level says what it is.
/// </summary>
internal sealed class ValueDecoder : IMessageDecoder
{
    private const int MaxValueBytes = 256;

    private readonly TelemetryMapping mapping;

    public ValueDecoder(TelemetryMapping mapping)
    {
        this.mapping = mapping;
        if (!mapping.Topic.HasSignal)
        {
            throw mapping.TopicPlace.Error($"with the format value, a level of the topic must be {TopicPattern.SignalMark}");
        }

        if (mapping.Signals.FirstOrDefault(signal => signal.From.AsSpan().ContainsAny("/+#")) is { } wrong)
        {
            throw wrong.Source.Place.Error($"give only the level that stands for {TopicPattern.SignalMark}");
        }
    }

    public ImmutableArray<string> Filters => [mapping.Topic.Filter];

    public void Decode(ReceivedMessage message, DecodedMessage decoded)
    {
        if (decoded.TopicUnit is not { } unit || mapping.Topic.Match(message.Topic)?.Signal is not { } name)
        {
            return;
        }

        var sample = decoded.AddSample(unit);
        if (!mapping.SignalsBySource.Contains(name))
        {
            decoded.NoteUnmapped(name);
            return;
        }

        var value = RawValue.FromText(ReadText(message.Payload.Span));
        foreach (var signal in mapping.SignalsBySource[name])
        {
            // An empty message is more often someone clearing a retained topic than a sign of life, so it makes no sample.
            if (message.Payload.IsEmpty)
            {
                decoded.PassOver(unit, signal.Signal, "the message is empty");
            }
            else
            {
                sample.Add(signal, value);
            }
        }
    }

    /// <summary>Takes off a C string's closing NUL, and the quotes of a value that was written as JSON.</summary>
    private static string ReadText(ReadOnlySpan<byte> payload)
    {
        var bytes = Document.SkipByteOrderMark(payload).Trim(" \t\r\n\0"u8);
        if (bytes.Length > MaxValueBytes)
        {
            throw new InputException($"a bare value is at most {MaxValueBytes} bytes");
        }

        return Encoding.UTF8.GetString(bytes is [(byte)'"', .. var inside, (byte)'"'] ? inside : bytes);
    }
}
