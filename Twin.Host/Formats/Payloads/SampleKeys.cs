using System.Collections.Concurrent;
using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;

namespace Twin.Host.Formats.Payloads;

/// <summary>Walks the keys of one sample in the service's own form, from a message or from a log.</summary>
internal static class SampleKeys
{
    private const int MaxCachedKeys = 1000;
    private const int MaxTypoLength = 32;

    /// <summary>The keys that hold readings.</summary>
    private static readonly string[] ReadingKeys = [.. SampleField.Names.Select(name => name.Split('.')[0]).Distinct()];

    /// <summary>The keys that are documented, and that hints offer.</summary>
    private static readonly string[] DocumentedKeys = ["time", .. ReadingKeys, "averaged"];

    /// <summary>The rest of a unit's state is expected too, so that a recording of states reads as a log.</summary>
    private static readonly string[] KeysWithoutReadings =
    [
        "time", "t", "averaged", "traceparent",
        "unit", "chip", "source", "labels", "seq", "mode", "health", "tj", "fosc", "brightness", "protections", "faults",
        "expected", "diverged", "diagnosis", "trends", "life", "dropped", "hints",
    ];

    private static readonly ILookup<int, SampleField> FieldsByChannel = SampleField.All.ToLookup(known => known.Channel);

    /// <summary>A device sends the same extra keys in every sample, and looking for a typo is slow.</summary>
    private static readonly ConcurrentDictionary<string, string?> MeantKeys = [];

    /// <summary>Why a node is no sample at all; null if it is one.</summary>
    public static InputException? FindProblem(DocumentNode node)
    {
        if (node is not Mapping { Entries.IsEmpty: false } map)
        {
            return node.Error($"a sample is an object with keys among {string.Join(", ", DocumentedKeys)}");
        }

        if (FindTime(map) is Scalar { Value: { } text } time && SampleTime.IsPlaceholder(text))
        {
            return time.Error(SampleTime.PlaceholderReason);
        }

        if (map.Entries.Any(entry => Spelling.IsAmong(entry.Key, ReadingKeys) || Spelling.AreSame(entry.Key, "inputs")))
        {
            return null;
        }

        // A time alone is a sign of life, unless the sample's only reading has a misspelt key.
        var hasTime = FindTime(map) is not null;
        foreach (var (key, value) in map.Entries.Take(DocumentedKeys.Length))
        {
            if (Spelling.IsAmong(key, KeysWithoutReadings))
            {
                continue;
            }

            if (!hasTime || ReadingKeys.Contains(FindMeantKey(key)))
            {
                return value.UnknownKeyError(key, DocumentedKeys);
            }
        }

        return hasTime ? null : map.Error("the sample has neither a time nor a reading");
    }

    public static DocumentNode? FindTime(Mapping map) => map["time"] ?? map["t"];

    public static DateTime? ParseTime(DocumentNode node) => node is Scalar { Value: { } text } ? SampleTime.Parse(text) : null;

    public static InputException CreateTimeError(DocumentNode node) =>
        node.ExpectedError("a time like 2026-12-21T10:15:30.25Z, or seconds since 1970");

    /// <summary>Gives the builder each reading, and each key that is none.</summary>
    public static void AddReadings(Mapping map, SampleBuilder builder)
    {
        // A sample has its inputs among its own keys, and a state has them under "inputs". Its measured vcc comes after.
        if (map["inputs"] is Mapping inputs)
        {
            AddUnitKeys(inputs, builder);
        }

        AddUnitKeys(map, builder);
    }

    private static void AddUnitKeys(Mapping map, SampleBuilder builder)
    {
        var format = ReadFormat(map, ReadingFormat.Plain, builder);
        foreach (var (key, value) in map.Entries)
        {
            if (SampleField.Find(key) is { } field)
            {
                AddReading(field, value, format, builder);
            }
            else if (Spelling.AreSame(key, "pwm"))
            {
                AddPwm(value, builder);
            }
            else if (Spelling.AreSame(key, "channels"))
            {
                AddChannels(value, format, builder);
            }
            else if (!Spelling.IsAmong(key, KeysWithoutReadings) && !Spelling.AreSame(key, "inputs"))
            {
                PassOver(key, map, builder);
            }
        }
    }

    private static ReadingFormat ReadFormat(Mapping map, ReadingFormat inherited, SampleBuilder builder)
    {
        if (map["averaged"] is not { } averaged)
        {
            return inherited;
        }

        if (averaged.TryReadFlag() is { } isAveraged)
        {
            return isAveraged ? ReadingFormat.Averaged : ReadingFormat.Plain;
        }

        builder.Drop(DropCause.Unreadable, "averaged", "expected true or false");
        return inherited;
    }

    private static void AddReading(SampleField field, DocumentNode value, ReadingFormat format, SampleBuilder builder)
    {
        if (value is not Scalar scalar)
        {
            builder.Drop(DropCause.Unreadable, field.Name, "expected a single value");
        }
        else if (scalar.IsNull && field == SampleField.Sync)
        {
            // As in a command, null takes the external clock away.
            builder.Add(field, 0);
        }
        else
        {
            builder.Add(field, scalar.Value, format);
        }
    }

    private static void AddPwm(DocumentNode node, SampleBuilder builder)
    {
        if (node is Mapping pwm)
        {
            foreach (var (key, value) in pwm.Entries)
            {
                var name = $"pwm.{key}";
                if (SampleField.Find(name) is { } field)
                {
                    AddReading(field, value, ReadingFormat.Plain, builder);
                }
                else
                {
                    builder.Drop(DropCause.UnknownKey, name, "pwm has the keys frequency and duty");
                }
            }
        }
        else if (!node.IsNull)
        {
            builder.Drop(DropCause.Unreadable, "pwm", "expected keys and values (frequency, duty)");
        }
    }

    private static void AddChannels(DocumentNode node, ReadingFormat format, SampleBuilder builder)
    {
        if (node is not Sequence list)
        {
            if (!node.IsNull)
            {
                builder.Drop(DropCause.Unreadable, "channels", "expected a list");
            }

            return;
        }

        // To keep the others would be to take each string for its neighbour.
        if (list.Values.Any(item => item is Mapping map && map["channel"] is Scalar { Value: "0" }))
        {
            builder.Drop(DropCause.UnknownChannel, "channels", "channels count from 1, and these count from 0");
            return;
        }

        Span<bool> isGiven = stackalloc bool[Chip.MaxChannels + 1];
        for (var index = 0; index < list.Values.Length; index++)
        {
            AddChannel(list.Values[index], index + 1, isGiven, format, builder);
        }
    }

    /// <param name="place">An item that names no channel goes by its place in the list.</param>
    private static void AddChannel(DocumentNode item, int place, Span<bool> isGiven, ReadingFormat format, SampleBuilder builder)
    {
        if (item is not Mapping map)
        {
            builder.Drop(DropCause.Unreadable, "channels", "expected keys and values (channel, current, vpin) for each");
            return;
        }

        var channel = map["channel"] is { } written ? ParseChannel(written) : place;
        if (channel is < 1 or > Chip.MaxChannels)
        {
            builder.Drop(DropCause.UnknownChannel, "channels", $"a channel is a whole number from 1 to {Chip.MaxChannels}");
            return;
        }

        if (isGiven[channel])
        {
            builder.Drop(DropCause.Unreadable, "channels", $"channel {channel} is given twice");
            return;
        }

        isGiven[channel] = true;
        var ownFormat = ReadFormat(map, format, builder);
        foreach (var (key, value) in map.Entries)
        {
            if (FindChannelField(channel, key) is { } field)
            {
                AddReading(field, value, ownFormat, builder);
            }
            else if (!Spelling.IsAmong(key, ["channel", "averaged", "status"]))
            {
                var choices = string.Join(", ", Signals.OfChannel.Select(signal => signal.Key));
                builder.Drop(DropCause.UnknownKey, $"channels.{channel}.{key}", $"a channel's readings are {choices}");
            }
        }
    }

    /// <summary>Gives 0 for what is no channel's number.</summary>
    private static int ParseChannel(DocumentNode node)
    {
        var text = (node as Scalar)?.Value ?? "";
        var isNumber = Quantity.TryParse(text, Dimension.Number, out var number, out _);
        return isNumber && double.IsInteger(number) && number is >= 1 and <= Chip.MaxChannels ? (int)number : 0;
    }

    private static SampleField? FindChannelField(int channel, string key)
    {
        foreach (var known in FieldsByChannel[channel])
        {
            if (Spelling.AreSame(known.ChannelSignal?.Key, key))
            {
                return known;
            }
        }

        return null;
    }

    private static void PassOver(string key, Mapping map, SampleBuilder builder)
    {
        var mayBeTypo = map.Entries.Length <= DocumentedKeys.Length + KeysWithoutReadings.Length;
        if (mayBeTypo && FindMeantKey(key) is { } meant && map.Find(meant) is null)
        {
            builder.Drop(DropCause.UnknownKey, key, $"no signal is read from it; did you mean '{meant}'?");
        }
        else
        {
            builder.PassOver(key);
        }
    }

    /// <summary>The key of which this one may be a typo, as <c>vuot</c> is of <c>vout</c>; null if there is none.</summary>
    private static string? FindMeantKey(string key)
    {
        if (key.Length > MaxTypoLength)
        {
            return null;
        }

        if (MeantKeys.TryGetValue(key, out var meant))
        {
            return meant;
        }

        if (MeantKeys.Count >= MaxCachedKeys)
        {
            MeantKeys.Clear();
        }

        return MeantKeys.GetOrAdd(key, Spelling.FindNear(key, DocumentedKeys));
    }
}
