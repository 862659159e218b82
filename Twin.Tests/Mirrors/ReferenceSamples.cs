namespace Twin.Tests.Mirrors;

/// <summary>Telemetry of bd81a74-reference by hand: 7 x 3.2 V over a 1 V pin is 23.4 V, and 5000 / 100k is 50 mA.</summary>
internal static class ReferenceSamples
{
    /// <summary>The time from which the samples' seconds count.</summary>
    public static DateTime Noon { get; } = new(2026, 1, 5, 12, 0, 0, DateTimeKind.Utc);

    /// <summary>A sample with nothing but EN, which is high, and the FAIL pins.</summary>
    public static TelemetrySample PinsOnly(double seconds, bool fail1 = false, bool fail2 = false) =>
        new() { Time = Noon.AddSeconds(seconds), En = true, Fail1 = fail1, Fail2 = fail2 };

    public static TelemetrySample Healthy(double seconds) => PinsOnly(seconds) with
    {
        Vcc = 12,
        Ambient = 25,
        Vout = 23.4,
        Channels = [.. Enumerable.Range(1, 4).Select(channel => new ChannelSample(channel, Current: 0.05, Vpin: 1))],
    };

    /// <summary>Channel 3's pin takes up the 3.2 V of the LED, which is short of the chip's 4.5 V.</summary>
    public static TelemetrySample OneLedShort(double seconds) => Healthy(seconds).WithChannel(3, vpin: 4.2);

    /// <summary>Channel 2 is latched off with its pin pulled up, and the overshoot to OVP has left FAIL1 held.</summary>
    public static TelemetrySample OpenString(double seconds) =>
        Healthy(seconds).WithChannel(2, vpin: 4.3, current: 0) with { Fail1 = true, Fail2 = true };

    public static TelemetrySample WithChannel(this TelemetrySample sample, int channel, double vpin, double current = 0.05) =>
        sample with { Channels = sample.Channels?.SetItem(channel - 1, new ChannelSample(channel, current, vpin)) };

    /// <summary>One sample for each of <paramref name="count"/> whole numbers, which most tests take as seconds.</summary>
    public static IEnumerable<TelemetrySample> Series(int from, int count, Func<double, TelemetrySample> createSample) =>
        Enumerable.Range(from, count).Select(number => createSample(number));
}
