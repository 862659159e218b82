namespace Twin.Tests.Mirrors.Trends;

/// <summary>
/// A unit's telemetry by arithmetic. A string needs series x (3.2 V + tempco x (junction - 25 °C)), VOUT is the regulation
/// voltage over the string that needs most, and a pin is VOUT less its string. The defaults are bd81a74-reference's.
/// </summary>
internal sealed record MadeUpYear(int Series = 7, int Strings = 4, double RegulationVolts = 1, double PinDropVolts = 0)
{
    /// <summary>Half as much again as the boards say. Each string differs from the last by a further 2 %.</summary>
    private const double Tempco = -0.003;

    /// <summary>At full duty. The boards say nothing of it.</summary>
    private const double SelfHeatingCelsius = 20;

    private const double NoiseShare = 0.005;

    public static DateTime Start { get; } = new(2025, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public int HoursApart { get; init; } = 1;

    public int Seed { get; init; } = 1;

    /// <summary><c>ambient</c>, <c>vout</c> or <c>pins</c>, if the unit does not report it.</summary>
    public string Without { get; init; } = "";

    /// <summary>What a channel's string has gained by a day.</summary>
    public Func<int, double, double> AddedVolts { get; init; } = (_, _) => 0;

    public IEnumerable<TelemetrySample> ListSamples(int days = 365)
    {
        var random = new Random(Seed);
        double Draw() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
        double Measure(double exact) => Math.Round(exact * (1 + (NoiseShare * Draw())), 3);

        var seasonPhase = 2 * Math.PI * random.NextDouble();
        for (var hour = 0; hour < days * 24; hour += HoursApart)
        {
            var day = hour / 24.0;
            var season = Math.Sin((2 * Math.PI * day / 365) + seasonPhase);
            var daylight = -Math.Cos(2 * Math.PI * day);
            var ambient = 20 + (15 * season) + (8 * daylight) + (3 * Math.Sin(day / 1.7));
            var duty = Math.Round(0.6 + (0.25 * daylight) + (0.1 * season), 2);
            var riseCelsius = ambient + (SelfHeatingCelsius * duty) - 25;
            var strings = Enumerable.Range(1, Strings).Select(channel => GetStringVolts(channel, day, riseCelsius)).ToList();
            var vout = strings.Max() + RegulationVolts;
            var pins = strings.Select((volts, index) => new ChannelSample(index + 1, Vpin: Measure(vout - volts)));
            yield return new TelemetrySample
            {
                Time = Start.AddHours(hour),
                Pwm = new PwmChange(200, duty),
                Ambient = Without == "ambient" ? null : Math.Round(ambient + (0.5 * Draw()), 1),
                Vout = Without == "vout" ? null : Measure(vout),
                Channels = Without == "pins" ? null : [.. pins],
            };
        }
    }

    private double GetStringVolts(int channel, double day, double riseCelsius) =>
        (Series * (3.2 + (Tempco * (1 + (0.02 * channel)) * riseCelsius))) + PinDropVolts + AddedVolts(channel, day);
}
