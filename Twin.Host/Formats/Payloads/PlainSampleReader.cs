using System.Text;
using System.Text.Json;
using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Intake;

namespace Twin.Host.Formats.Payloads;

/// <summary>
/// Reads the usual message straight from its bytes, with no tree: keys spelt as documented, whose values are numbers, true or
/// false. It gives up on anything else, and <see cref="SampleKeys"/> then reads the message and names its faults.
/// </summary>
internal ref struct PlainSampleReader
{
    private static readonly KeyedField[] UnitFields = ListFields(prefix: "");
    private static readonly KeyedField[] PwmFields = ListFields("pwm.");

    /// <summary>Channel 1's are first.</summary>
    private static readonly KeyedField[][] ChannelFields =
        [.. Enumerable.Range(1, Chip.MaxChannels).Select(channel => ListFields($"channels.{channel}."))];

    private readonly SampleBuilder builder = new();
    private Utf8JsonReader reader;

    private PlainSampleReader(ReadOnlySpan<byte> json) => reader = new Utf8JsonReader(json, JsonTree.ReaderOptions);

    /// <summary>Reads one sample, or an array of them. Null if the message is not plain.</summary>
    public static TelemetryReport? TryRead(ReadOnlySpan<byte> json)
    {
        try
        {
            return new PlainSampleReader(json).ReadMessage();
        }
        catch (Exception problem) when (problem is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    /// <summary>The fields whose names are the prefix and one more word, which is their key.</summary>
    private static KeyedField[] ListFields(string prefix) =>
    [
        .. from field in SampleField.All
           where field.Name.StartsWith(prefix, StringComparison.Ordinal)
           let key = field.Name[prefix.Length..]
           where !key.Contains('.')
           select new KeyedField(Encoding.UTF8.GetBytes(key), field),
    ];

    /// <summary>Adds a place to a set that has one bit for each. False if it was there already.</summary>
    private static bool TryMark(ref long given, int place)
    {
        var isNew = (given & (1L << place)) == 0;
        given |= 1L << place;
        return isNew;
    }

    private TelemetryReport? ReadMessage()
    {
        var isPlain = Next() == JsonTokenType.StartArray ? ReadBatch() : ReadSample();
        return isPlain && Next() == JsonTokenType.None ? builder.Build() : null;
    }

    private bool ReadBatch()
    {
        var count = 0;
        while (Next() != JsonTokenType.EndArray)
        {
            count++;
            if (count > TelemetryReport.MaxSamples || !ReadSample())
            {
                return false;
            }
        }

        return count > 0;
    }

    private bool ReadSample()
    {
        if (reader.TokenType != JsonTokenType.StartObject)
        {
            return false;
        }

        DateTime? time = null;
        var hasPwm = false;
        var hasChannels = false;
        long given = 0;
        while (Next() == JsonTokenType.PropertyName)
        {
            bool isPlain;
            if (time is null && reader.ValueTextEquals("time"u8))
            {
                time = ReadTime();
                isPlain = time is not null;
            }
            else if (!hasPwm && reader.ValueTextEquals("pwm"u8))
            {
                hasPwm = true;
                isPlain = Next() == JsonTokenType.StartObject && Next() == JsonTokenType.PropertyName && ReadFields(PwmFields);
            }
            else if (!hasChannels && reader.ValueTextEquals("channels"u8))
            {
                hasChannels = true;
                isPlain = Next() == JsonTokenType.StartArray && ReadChannels();
            }
            else
            {
                isPlain = ReadField(UnitFields, ref given);
            }

            if (!isPlain)
            {
                return false;
            }
        }

        if (!builder.HasReadings)
        {
            return false;
        }

        builder.EndSample(time ?? DateTime.UnixEpoch, time is null ? SampleClock.Arrival : SampleClock.Own);
        return true;
    }

    private DateTime? ReadTime()
    {
        // The usual form, 2026-03-09T08:15:28.1234567Z, has a quicker parser. That would cut off any further digits.
        var isUsualForm = Next() == JsonTokenType.String
            && reader.ValueSpan is [(byte)'2', .., (byte)'Z'] and { Length: >= 20 and <= 28 };
        if (isUsualForm && reader.TryGetDateTime(out var utc))
        {
            return utc;
        }

        var text = reader.TokenType switch
        {
            JsonTokenType.String => reader.GetString(),
            JsonTokenType.Number => Encoding.UTF8.GetString(reader.ValueSpan),
            _ => null,
        };
        return text is null || SampleTime.IsPlaceholder(text) ? null : SampleTime.Parse(text);
    }

    private bool ReadChannels()
    {
        long given = 0;
        for (var place = 1; Next() == JsonTokenType.StartObject; place++)
        {
            var channel = ReadChannelNumber() ?? place;
            var isPlain = channel is >= 1 and <= Chip.MaxChannels
                && TryMark(ref given, channel)
                && ReadFields(ChannelFields[channel - 1]);
            if (!isPlain)
            {
                return false;
            }
        }

        return reader.TokenType == JsonTokenType.EndArray;
    }

    /// <summary>Moves on to an item's first reading. Null if it does not begin with its channel; 0 for a bad one.</summary>
    private int? ReadChannelNumber()
    {
        if (Next() != JsonTokenType.PropertyName || !reader.ValueTextEquals("channel"u8))
        {
            return null;
        }

        if (Next() != JsonTokenType.Number || !reader.TryGetInt32(out var channel))
        {
            return 0;
        }

        Next();
        return channel;
    }

    /// <summary>Reads the rest of an object, from the key at which the reader stands.</summary>
    private bool ReadFields(KeyedField[] fields)
    {
        long given = 0;
        while (reader.TokenType == JsonTokenType.PropertyName)
        {
            if (!ReadField(fields, ref given))
            {
                return false;
            }

            Next();
        }

        return true;
    }

    private bool ReadField(KeyedField[] fields, ref long given)
    {
        for (var place = 0; place < fields.Length; place++)
        {
            if (reader.ValueTextEquals(fields[place].Key))
            {
                return TryMark(ref given, place) && ReadValue(fields[place].Field);
            }
        }

        return false;
    }

    private bool ReadValue(SampleField field)
    {
        switch (Next())
        {
            case JsonTokenType.Number when reader.TryGetDouble(out var number):
                builder.Add(field, number);
                return true;
            case JsonTokenType.True or JsonTokenType.False:
                builder.Add(field, reader.GetBoolean());
                return true;
            case JsonTokenType.String:
                builder.Add(field, reader.GetString());
                return true;
            default:
                // A null is a reading that is left out, except that it takes the external clock away.
                return reader.TokenType == JsonTokenType.Null && field != SampleField.Sync;
        }
    }

    /// <summary>Moves to the next token, and gives its type; <see cref="JsonTokenType.None"/> at the end.</summary>
    private JsonTokenType Next()
    {
        var hasToken = reader.Read();
        return hasToken ? reader.TokenType : JsonTokenType.None;
    }

    private readonly record struct KeyedField(byte[] Key, SampleField Field);
}
