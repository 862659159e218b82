namespace Twin.Tests.Mirrors;

/// <summary>Samples of bd81a74-reference by hand: 7 x 3.2 V over a 1 V pin is 23.4 V, and 5000 / 100k is 50 mA.</summary>
internal static class Samples
{
    public static DateTime Noon { get; } = new(2026, 1, 5, 12, 0, 0, DateTimeKind.Utc);

    public static TelemetrySample Pins(double seconds, bool fail1 = false, bool fail2 = false) =>
        new() { Time = Noon.AddSeconds(seconds), En = true, Fail1 = fail1, Fail2 = fail2 };

    public static TelemetrySample Healthy(double seconds) => Pins(seconds) with
    {
        Vcc = 12,
        Ambient = 25,
        Vout = 23.4,
        Channels = [.. Enumerable.Range(1, 4).Select(channel => new ChannelSample(channel, 0.05, 1))],
    };

    public static TelemetrySample With(this TelemetrySample sample, int channel, double? current, double? vpin) =>
        sample with { Channels = sample.Channels?.SetItem(channel - 1, new(channel, current, vpin)) };

    /// <summary>Channel 3's pin takes up the 3.2 V of the LED, which is short of the chip's 4.5 V.</summary>
    public static TelemetrySample OneLedShort(double seconds) => Healthy(seconds).With(3, 0.05, 4.2);

    /// <summary>Channel 2 is latched off with its pin pulled up, and the overshoot to OVP has left FAIL1 held.</summary>
    public static TelemetrySample OpenString(double seconds) =>
        Healthy(seconds).With(2, 0, 4.3) with { Fail1 = true, Fail2 = true };

    public static IEnumerable<TelemetrySample> Each(int from, int count, Func<double, TelemetrySample> sample) =>
        Enumerable.Range(from, count).Select(second => sample(second));
}
