namespace Twin.Host.Benchmark;

/// <summary>
/// A sample as some other firmware might send it, for <c>twin bench --mapped</c>. It has every signal of the native one, under
/// other names, in other units and with the other polarity.
/// </summary>
internal sealed record VendorMessage(DateTime Time, VendorBoard Board, ImmutableArray<VendorString> Strings)
{
    /// <summary>The group's <c>telemetry</c>, on one line.</summary>
    public static string Mapping { get; } = """
        { topic: "tele/{unit}/SENSOR", time: time, will: { topic: "tele/{unit}/LWT" }, signals: {
        vcc: board.supply, en: board.power, ambient: board.air, vout: { from: board.rail_mv, unit: mV },
        pwm.frequency: board.hertz, pwm.duty: { from: board.dimmer, unit: "%" },
        fail1: { from: "board.gpio[0]", asserted: 0 }, fail2: { from: "board.gpio[1]", asserted: 0 },
        channels.1.current: { from: "strings[0].ma", unit: mA }, channels.1.vpin: "strings[0].pin",
        channels.2.current: { from: "strings[1].ma", unit: mA }, channels.2.vpin: "strings[1].pin",
        channels.3.current: { from: "strings[2].ma", unit: mA }, channels.3.vpin: "strings[2].pin",
        channels.4.current: { from: "strings[3].ma", unit: mA }, channels.4.vpin: "strings[3].pin" } }
        """.ReplaceLineEndings(" ");

    public static string GetTopic(string unitId) => $"tele/{unitId}/SENSOR";

    public static VendorMessage FromSample(TelemetrySample sample)
    {
        var board = new VendorBoard
        {
            Supply = sample.Vcc,
            Power = sample.En == true ? "ON" : "OFF",
            Air = sample.Ambient,
            RailMv = ToThousandths(sample.Vout),
            Hertz = sample.Pwm?.Frequency,
            Dimmer = sample.Pwm?.Duty * 100,
            Gpio = [ToLevel(sample.Fail1), ToLevel(sample.Fail2)],
        };
        var strings = (sample.Channels ?? []).Select(channel => new VendorString(ToThousandths(channel.Current), channel.Vpin));
        return new VendorMessage(sample.Time, board, [.. strings]);
    }

    private static int ToLevel(bool? isAsserted) => isAsserted == true ? 0 : 1;

    private static double? ToThousandths(double? value) => value is { } exact ? Math.Round(exact * 1000, 2) : null;
}

/// <summary>What a <see cref="VendorMessage"/> says of the whole unit.</summary>
internal sealed record VendorBoard
{
    public double? Supply { get; init; }

    public string? Power { get; init; }

    public double? Air { get; init; }

    public double? RailMv { get; init; }

    public double? Hertz { get; init; }

    public double? Dimmer { get; init; }

    public ImmutableArray<int> Gpio { get; init; }
}

/// <summary>What a <see cref="VendorMessage"/> says of one string.</summary>
internal sealed record VendorString(double? Ma, double? Pin);
