using System.Globalization;
using Twin.Actors.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Payloads;

/// <summary>Reads a real unit's sample. Whether it fits the unit's board is for <c>TelemetryRules</c> to say.</summary>
internal static class TelemetryReader
{
    public const int MaxPayloadBytes = 16 * 1024;

    /// <summary>The year 5000, in seconds since 1970.</summary>
    private const decimal LastSecond = 95_617_584_000;

    private static readonly string[] OwnKeys = ["time", .. InputReader.Keys, "fail1", "fail2", "vout", "channels"];

    // From "unit" on is the rest of a state, which is passed over, so that a recording of states reads as a log.
    private static readonly string[] Keys =
    [
        .. OwnKeys, "inputs", "t", "traceparent",
        "unit", "chip", "source", "labels", "seq", "mode", "health", "tj", "fosc", "brightness", "protections", "faults",
        "expected", "diverged", "diagnosis",
    ];

    /// <summary>A converter's offset can read a little under zero.</summary>
    public static QuantityRange MeasuredVolts { get; } = QuantityRange.Volts with { Min = -10 };

    public static QuantityRange MeasuredAmperes { get; } = new(Dimension.Amperes, -0.1, 10);

    /// <summary>A measured duty can read a little past either end.</summary>
    public static QuantityRange MeasuredDuty { get; } = QuantityRange.Share with { Min = -0.05, Max = 1.05 };

    public static QuantityRange MeasuredFrequency { get; } = InputReader.PwmFrequency with { Min = 0 };

    /// <exception cref="InputException">The payload is no sample.</exception>
    public static TelemetrySample Read(ReadOnlySpan<byte> utf8) => utf8.Length <= MaxPayloadBytes
        ? Read(Document.FromJson(utf8))
        : throw new InputException($"the sample is larger than the limit of {MaxPayloadBytes / 1024} KiB");

    public static TelemetrySample Read(DocumentNode node)
    {
        var map = node as Mapping ?? node.Map(OwnKeys);
        foreach (var (key, value) in map.Entries)
        {
            if (!Spelling.IsAmong(key, Keys))
            {
                throw value.UnknownKey(key, OwnKeys);
            }
        }

        var given = map["inputs"]?.Map(InputReader.Keys.AsSpan()) ?? map;
        var inputs = InputReader.Read(given.Without("vcc").Without("pwm"));
        return new TelemetrySample
        {
            Time = Time(map["time"] ?? map["t"] ?? map.Need("time")),
            Vcc = (map["vcc"] ?? given["vcc"]) is { } vcc ? Math.Max(0, vcc.Quantity(MeasuredVolts)) : null,
            En = inputs.En,
            Pwm = given["pwm"]?.Map("frequency", "duty") is { } pwm
                ? Pwm(pwm["frequency"]?.Quantity(MeasuredFrequency), pwm["duty"]?.Quantity(MeasuredDuty))
                : null,
            Ambient = inputs.Ambient,
            Sync = inputs.Sync,
            Vdac = inputs.Vdac,
            Vref = inputs.Vref,
            Fail1 = Asserted(map["fail1"]),
            Fail2 = Asserted(map["fail2"]),
            Vout = map["vout"]?.Quantity(MeasuredVolts),
            Channels = map["channels"] is { } channels ? Channels(channels) : null,
        };
    }

    /// <summary>The keys that a logger added. One that is like a missing key of a sample is taken for a slip instead.</summary>
    public static IEnumerable<string> ForeignKeys(Mapping map) => map.Entries.Select(entry => entry.Key)
        .Where(key => !Spelling.IsAmong(key, Keys) && Spelling.Near(key, OwnKeys.Where(own => map.Find(own) is null)) is null);

    /// <summary>A counter reads 0 Hz on a pin that is steady, which says nothing of the frequency.</summary>
    public static PwmChange Pwm(double? frequency, double? duty) =>
        new(frequency >= InputReader.PwmFrequency.Min ? frequency : null, duty is { } share ? Math.Clamp(share, 0, 1) : null);

    /// <summary>The moment so many seconds after 1970 began; null when that is no date.</summary>
    public static DateTime? Moment(decimal seconds) =>
        Math.Abs(seconds) < (seconds < 0 ? 1e9m : LastSecond)
            ? DateTime.UnixEpoch.AddTicks((long)(seconds * TimeSpan.TicksPerSecond))
            : null;

    /// <summary>A FAIL pin is asserted when it is low, so a level means the opposite of what it does for EN.</summary>
    public static bool? AssertedByLevel(string word) => word.Trim().ToUpperInvariant() switch
    {
        "LOW" or "L" or "ASSERTED" => true,
        "HIGH" or "H" or "RELEASED" => false,
        _ => null,
    };

    private static bool? Asserted(DocumentNode? pin) =>
        pin is null ? null
        : AssertedByLevel(pin.Text()) ?? pin.AsFlag() ?? throw pin.Expected("true (asserted, the pin is low) or false");

    private static DateTime Time(DocumentNode node)
    {
        var text = node.Text(64).Trim();
        if (text is [_, _, _, _, '-', _, _, '-', _, _, 'T', ..]
            && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var moment))
        {
            return moment.UtcDateTime;
        }

        // Since 1970, thousandths, millionths and billionths of a second tell themselves apart by their size.
        var seconds = decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                ? number / (number switch { > 1e18m => 1e9m, > 1e15m => 1e6m, > 1e12m => 1e3m, _ => 1 })
            : text is [_, _, _, _, '-' or '/' or '.', ..] && Timestamp.Dated(text, dayFirst: false) is { } dated ? dated
            : Quantity.TryParse(text, Dimension.Seconds, out var span, out _) && Math.Abs(span) < 1e12 ? (decimal)span
            : LastSecond;
        return Moment(seconds) ?? throw node.Expected("a time like 2026-12-21T10:15:30.25Z, or seconds since 1970");
    }

    private static ImmutableArray<ChannelSample> Channels(DocumentNode node)
    {
        var items = node.Items();
        var channels = ImmutableArray.CreateBuilder<ChannelSample>(items.Length);
        var seen = 0;
        foreach (var item in items)
        {
            var map = item.Map("channel", "current", "vpin", "status");
            var channel = map["channel"]?.Whole(1, Chip.MaxChannels) ?? channels.Count + 1;
            seen = channel > Chip.MaxChannels ? throw item.Error($"no chip has more than {Chip.MaxChannels} channels")
                : (seen & (1 << channel)) != 0 ? throw item.Error($"channel {channel} is given twice")
                : seen | (1 << channel);
            channels.Add(new(channel, map["current"]?.Quantity(MeasuredAmperes), map["vpin"]?.Quantity(MeasuredVolts)));
        }

        return channels.MoveToImmutable();
    }
}
