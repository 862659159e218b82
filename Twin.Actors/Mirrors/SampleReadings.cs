using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors;

/// <summary>One value that a unit reported, beside what its twin expected.</summary>
/// <param name="Signal">Its path in a sample: <c>vcc</c>, <c>channels.3.vpin</c>.</param>
/// <param name="Expected">Null for an input, and for a signal that the twin does not predict.</param>
/// <param name="Band">Where the reading would count as agreeing with the twin; null if it was not judged.</param>
internal readonly record struct SignalReading(string Signal, double Measured, double? Expected = null, SignalBand? Band = null);

/// <summary>The values of one sample, as history stores them. Values that the sample left out are not among them.</summary>
internal sealed record SampleReadings(DateTime Time, ImmutableArray<SignalReading> Readings)
{
    /// <summary>The inputs that history keeps beside the measured signals.</summary>
    private static readonly (string Name, Func<InputChange, double?> Read)[] InputSignals =
    [
        ("vcc", inputs => inputs.Vcc),
        ("en", inputs => Signals.ToNumber(inputs.En)),
        ("pwm.duty", inputs => inputs.Pwm?.Duty),
        ("ambient", inputs => inputs.Ambient),
        ("vdac", inputs => inputs.Vdac),
        ("vref", inputs => inputs.Vref),
    ];

    /// <summary>By signal index, so that no name is built for each sample.</summary>
    private static readonly string[] MeasuredNames =
        [.. MeasuredSignal.ListAll(Chip.MaxChannels).Select(signal => signal.Name)];

    /// <summary>The signals of a chip with this many channels: its inputs, then what can be measured.</summary>
    public static IEnumerable<string> ListNames(int channels) =>
        InputSignals.Select(input => input.Name).Concat(MeasuredSignal.ListAll(channels).Select(signal => signal.Name));

    /// <param name="bands">By signal index, as the comparison gave them. Empty if the sample was not compared.</param>
    public static SampleReadings FromSample(TelemetrySample sample, UnitState? twin, int channels, SignalBand?[] bands)
    {
        var readings = ReadInputs(sample);
        for (var index = 0; index < MeasuredSignal.CountAll(channels); index++)
        {
            var signal = new MeasuredSignal(index);
            if (signal.ReadFrom(sample) is { } measured)
            {
                var expected = twin is null ? null : signal.ReadFrom(twin);
                var band = index < bands.Length ? bands[index] : null;
                readings.Add(new SignalReading(MeasuredNames[index], measured, expected, band));
            }
        }

        return new SampleReadings(sample.Time, readings.DrainToImmutable());
    }

    /// <summary>The same signals of a simulated unit, which has no twin to be compared with.</summary>
    public static ImmutableArray<SignalReading> ListFrom(UnitState state)
    {
        var inputs = state.Inputs;
        var readings = ReadInputs(new InputChange
        {
            Vcc = state.Vcc,
            En = inputs.En,
            Pwm = new PwmChange(Duty: inputs.Pwm.Duty),
            Ambient = inputs.Ambient,
            Vdac = inputs.Vdac,
            Vref = inputs.Vref,
        });
        foreach (var signal in MeasuredSignal.ListAll(state.Channels.Length))
        {
            if (signal.ReadFrom(state) is { } value)
            {
                readings.Add(new SignalReading(MeasuredNames[signal.Index], value));
            }
        }

        return readings.DrainToImmutable();
    }

    private static ImmutableArray<SignalReading>.Builder ReadInputs(InputChange inputs)
    {
        var readings = ImmutableArray.CreateBuilder<SignalReading>(initialCapacity: 16);
        foreach (var (name, read) in InputSignals)
        {
            if (read(inputs) is { } value)
            {
                readings.Add(new SignalReading(name, value));
            }
        }

        return readings;
    }
}
