using System.Globalization;
using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Payloads;

/// <summary>Reads a real unit's sample. Whether it fits the unit's board is for <c>TelemetryRules</c> to say.</summary>
internal static class TelemetryReader
{
    public const int MaxPayloadBytes = 16 * 1024;

    private const int MaxTimeLength = 64;

    // The years 1938 and 5000, in seconds since 1970.
    private const decimal EarliestSecond = -1e9m;
    private const decimal LatestSecond = 95_617_584_000;

    /// <summary>Far past <see cref="LatestSecond"/>, but within the range of a decimal.</summary>
    private const double MaxUptimeSeconds = 1e12;

    /// <summary>The keys that are documented, and that errors offer.</summary>
    private static readonly string[] SampleKeys =
        ["time", .. InputReader.Keys, .. Signals.OfUnit.Select(signal => signal.Key), "channels"];

    private static readonly string[] ChannelKeys = ["channel", .. Signals.OfChannel.Select(signal => signal.Key), "status"];

    /// <summary>The rest of a unit's state is allowed too, so that a recording of states reads as a log.</summary>
    private static readonly string[] AllowedKeys =
    [
        .. SampleKeys, "inputs", "t", "traceparent",
        "unit", "chip", "source", "labels", "seq", "mode", "health", "tj", "fosc", "brightness", "protections", "faults",
        "expected", "diverged", "diagnosis",
    ];

    /// <summary>An ADC's offset can make it read a little under zero.</summary>
    public static QuantityRange MeasuredVolts { get; } = QuantityRange.Volts with { Min = -10 };

    public static QuantityRange MeasuredAmperes { get; } = new(Dimension.Amperes, -0.1, 10);

    /// <summary>A measured duty can read a little past either end.</summary>
    public static QuantityRange MeasuredDuty { get; } = QuantityRange.Share with { Min = -0.05, Max = 1.05 };

    public static QuantityRange MeasuredFrequency { get; } = InputReader.PwmFrequency with { Min = 0 };

    /// <exception cref="InputException">The payload is no sample.</exception>
    public static TelemetrySample Read(ReadOnlySpan<byte> utf8)
    {
        if (utf8.Length > MaxPayloadBytes)
        {
            throw new InputException($"the sample is larger than the limit of {MaxPayloadBytes / 1024} KiB");
        }

        return Read(Document.FromJson(utf8));
    }

    public static TelemetrySample Read(DocumentNode node)
    {
        var map = CheckKeys(node);

        // A sample has its inputs among its own keys, and a state has them under "inputs".
        var inputKeys = map["inputs"]?.AsMappingWithKeys(InputReader.Keys.AsSpan()) ?? map;

        // VCC and PWM are measured, so they have wider ranges than a command allows.
        var inputs = InputReader.ReadIgnoringOtherKeys(inputKeys.Without("vcc").Without("pwm"));
        var vcc = map["vcc"] ?? inputKeys["vcc"];
        var sample = new TelemetrySample
        {
            Time = ReadTime(map["time"] ?? map["t"] ?? map.Require("time")),
            Vcc = vcc is null ? null : Math.Max(0, vcc.ReadQuantity(MeasuredVolts)),
            En = inputs.En,
            Pwm = inputKeys["pwm"] is { } pwm ? ReadPwm(pwm) : null,
            Ambient = inputs.Ambient,
            Sync = inputs.Sync,
            Vdac = inputs.Vdac,
            Vref = inputs.Vref,
        };
        foreach (var signal in Signals.OfUnit)
        {
            if (map[signal.Key] is { } value)
            {
                sample = signal.WriteSample(sample, ReadSignal(value, signal));
            }
        }

        return map["channels"] is { } channels ? sample with { Channels = ReadChannels(channels) } : sample;
    }

    /// <summary>What an instrument can read of a signal.</summary>
    public static QuantityRange GetMeasuredRange(Dimension dimension) => dimension switch
    {
        Dimension.Volts => MeasuredVolts,
        Dimension.Amperes => MeasuredAmperes,
        _ => new QuantityRange(dimension, double.MinValue, double.MaxValue),
    };

    /// <summary>
    /// The keys that a logger added, such as <c>rssi</c>. One that is like a missing key, as <c>vuot</c> is, is taken for a
    /// typo and is not among them.
    /// </summary>
    public static IEnumerable<string> FindForeignKeys(Mapping map)
    {
        bool IsTypo(string key) => Spelling.FindNear(key, SampleKeys.Where(known => map.Find(known) is null)) is not null;

        return map.Entries.Select(entry => entry.Key).Where(key => !Spelling.IsAmong(key, AllowedKeys) && !IsTypo(key));
    }

    /// <summary>Turns a measured frequency and duty into ones that a unit can be set to.</summary>
    public static PwmChange ToPwmChange(double? frequency, double? duty)
    {
        // A counter reads 0 Hz on a pin that is steady, which says nothing of the frequency.
        var knownFrequency = frequency >= InputReader.PwmFrequency.Min ? frequency : null;
        double? clampedDuty = duty is { } share ? Math.Clamp(share, 0, 1) : null;
        return new PwmChange(knownFrequency, clampedDuty);
    }

    /// <summary>The moment so many seconds after 1970 began; null when that is no likely date.</summary>
    public static DateTime? FromUnixSeconds(decimal seconds)
    {
        if (seconds is <= EarliestSecond or >= LatestSecond)
        {
            return null;
        }

        return DateTime.UnixEpoch.AddTicks((long)(seconds * TimeSpan.TicksPerSecond));
    }

    /// <summary>Whether a word says that a FAIL pin is asserted, which it is when low. Null when it names no level.</summary>
    public static bool? ParseFailLevel(string word) => word.Trim().ToUpperInvariant() switch
    {
        "LOW" or "L" or "ASSERTED" => true,
        "HIGH" or "H" or "RELEASED" => false,
        _ => null,
    };

    /// <summary>Does as <see cref="DocumentNode.AsMappingWithKeys"/>, but allows more keys than its errors offer.</summary>
    private static Mapping CheckKeys(DocumentNode node)
    {
        if (node is not Mapping map)
        {
            throw node.ExpectedError($"keys and values ({string.Join(", ", SampleKeys)})");
        }

        foreach (var (key, value) in map.Entries)
        {
            if (!Spelling.IsAmong(key, AllowedKeys))
            {
                throw value.UnknownKeyError(key, SampleKeys);
            }
        }

        return map;
    }

    private static PwmChange ReadPwm(DocumentNode node)
    {
        var map = node.AsMappingWithKeys("frequency", "duty");
        return ToPwmChange(map["frequency"]?.ReadQuantity(MeasuredFrequency), map["duty"]?.ReadQuantity(MeasuredDuty));
    }

    private static double? ReadSignal(DocumentNode value, SignalDeclaration signal) =>
        signal.Dimension is { } dimension
            ? value.ReadQuantity(GetMeasuredRange(dimension))
            : Signals.ToNumber(ReadFailPin(value));

    /// <summary>Levels are tried first, because as a flag <c>low</c> would be false.</summary>
    private static bool ReadFailPin(DocumentNode pin) =>
        ParseFailLevel(pin.ReadText())
            ?? pin.TryReadFlag()
            ?? throw pin.ExpectedError("true (asserted, the pin is low) or false");

    private static DateTime ReadTime(DocumentNode node)
    {
        var text = node.ReadText(MaxTimeLength).Trim();
        var looksLikeIso8601 = text is [_, _, _, _, '-', _, _, '-', _, _, 'T', ..];
        if (looksLikeIso8601
            && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var iso))
        {
            return iso.UtcDateTime;
        }

        if (ParseSeconds(text) is { } seconds && FromUnixSeconds(seconds) is { } moment)
        {
            return moment;
        }

        throw node.ExpectedError("a time like 2026-12-21T10:15:30.25Z, or seconds since 1970");
    }

    /// <summary>Reads a time that is not in ISO 8601 as seconds since 1970.</summary>
    private static decimal? ParseSeconds(string text)
    {
        // Unix time shows its unit by its size: 1767614400.25 is in s, 1767614400250 in ms.
        if (decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number))
        {
            var unitsPerSecond = number switch
            {
                > 1e18m => 1e9m,
                > 1e15m => 1e6m,
                > 1e12m => 1e3m,
                _ => 1,
            };
            return number / unitsPerSecond;
        }

        // 2026-01-05 12:00:00.25. One sample cannot show the order of 05/01/2026, so the year must come first.
        var startsWithYear = text is [_, _, _, _, '-' or '/' or '.', ..];
        if (startsWithYear && Timestamp.ParseDate(text, DateOrder.MonthFirst) is { } dateSeconds)
        {
            return dateSeconds;
        }

        // A unit with no calendar gives its uptime: 1500ms.
        if (Quantity.TryParse(text, Dimension.Seconds, out var uptime, out _) && Math.Abs(uptime) < MaxUptimeSeconds)
        {
            return (decimal)uptime;
        }

        return null;
    }

    private static ImmutableArray<ChannelSample> ReadChannels(DocumentNode node)
    {
        var items = node.AsList();
        var channels = ImmutableArray.CreateBuilder<ChannelSample>(items.Length);
        Span<bool> isGiven = stackalloc bool[Chip.MaxChannels + 1];
        foreach (var item in items)
        {
            var map = item.AsMappingWithKeys(ChannelKeys);

            // An item that names no channel goes by its place in the list.
            var channel = map["channel"]?.ReadWholeNumber(1, Chip.MaxChannels) ?? channels.Count + 1;
            if (channel > Chip.MaxChannels)
            {
                throw item.Error($"no chip has more than {Chip.MaxChannels} channels");
            }

            if (isGiven[channel])
            {
                throw item.Error($"channel {channel} is given twice");
            }

            isGiven[channel] = true;
            var sample = new ChannelSample(channel);
            foreach (var signal in Signals.OfChannel)
            {
                if (map[signal.Key] is { } value)
                {
                    sample = signal.WriteSample(sample, ReadSignal(value, signal));
                }
            }

            channels.Add(sample);
        }

        return channels.MoveToImmutable();
    }
}
