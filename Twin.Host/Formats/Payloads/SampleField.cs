using System.Collections.Frozen;
using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;
using Twin.Actors.Readers.Commands;

namespace Twin.Host.Formats.Payloads;

/// <summary>One thing that a sample can hold, an input or a measurement, under its name: <c>channels.1.current</c>.</summary>
internal sealed class SampleField
{
    private SampleField(string name, QuantityRange? range, Func<TelemetrySample, double, TelemetrySample>? write)
    {
        Name = name;
        Range = range;
        Write = write;
    }

    public static SampleField Sync { get; } =
        new("sync", InputReader.SyncFrequency with { Min = 0 }, (sample, hertz) => sample with { Sync = hertz });

    /// <summary>The inputs, then the signals of the whole unit, then those of each channel.</summary>
    public static ImmutableArray<SampleField> All { get; } = [.. ListInputs(), .. ListUnitSignals(), .. ListChannelSignals()];

    public static ImmutableArray<string> Names { get; } = [.. All.Select(known => known.Name)];

    public string Name { get; }

    /// <summary>What an instrument can read of it. Null for a pin that is true or false.</summary>
    public QuantityRange? Range { get; }

    public Dimension? Dimension => Range?.Dimension;

    public bool IsFailPin { get; private init; }

    /// <summary>Whether it is an LED current, which a slow sensor reads as a mean over the PWM period.</summary>
    public bool CanBeAveraged { get; private init; }

    /// <summary>Counted from 1; 0 for a field of the whole unit.</summary>
    public int Channel { get; private init; }

    /// <summary>Null for a field of the whole unit.</summary>
    public ChannelSignal? ChannelSignal { get; private init; }

    /// <summary>Puts a value within <see cref="Range"/> into a sample; a pin's is 1 or 0. Null for a channel's field.</summary>
    public Func<TelemetrySample, double, TelemetrySample>? Write { get; }

    private static FrozenDictionary<string, SampleField> ByName { get; } =
        All.ToFrozenDictionary(known => known.Name, StringComparer.OrdinalIgnoreCase);

    /// <summary>Finds a field by its name in any spelling that <see cref="Spelling.AreSame"/> allows; null for none.</summary>
    public static SampleField? Find(string name) => ByName.GetValueOrDefault(name.Replace('-', '_').Replace(' ', '_'));

    /// <summary>An ADC's offset can make an input read a little under zero, which a unit cannot be set to.</summary>
    private static SampleField[] ListInputs() =>
    [
        new("vcc", TelemetryReader.MeasuredVolts, (sample, volts) => sample with { Vcc = Math.Max(0, volts) }),
        new("en", range: null, (sample, level) => sample with { En = level != 0 }),
        new("pwm.frequency", TelemetryReader.MeasuredFrequency, (sample, hertz) => WithPwm(sample, hertz, sample.Pwm?.Duty)),
        new("pwm.duty", TelemetryReader.MeasuredDuty, (sample, duty) => WithPwm(sample, sample.Pwm?.Frequency, duty)),
        new("ambient", QuantityRange.Celsius, (sample, celsius) => sample with { Ambient = celsius }),
        Sync,
        new("vdac", TelemetryReader.MeasuredVolts, (sample, volts) => sample with { Vdac = Math.Max(0, volts) }),
        new("vref", TelemetryReader.MeasuredVolts, (sample, volts) => sample with { Vref = Math.Max(0, volts) }),
    ];

    private static IEnumerable<SampleField> ListUnitSignals() =>
        from signal in Signals.OfUnit
        select new SampleField(signal.Key, GetRange(signal), (sample, value) => signal.WriteSample(sample, value))
        {
            IsFailPin = signal.Kind == SignalKind.Fail,
            CanBeAveraged = signal.Kind == SignalKind.LedCurrent,
        };

    private static IEnumerable<SampleField> ListChannelSignals() =>
        from channel in Enumerable.Range(1, Chip.MaxChannels)
        from signal in Signals.OfChannel
        select new SampleField(MeasuredSignal.OnChannel(signal, channel).Name, GetRange(signal), write: null)
        {
            Channel = channel,
            ChannelSignal = signal,
            CanBeAveraged = signal.Kind == SignalKind.Current,
        };

    private static QuantityRange? GetRange(SignalDeclaration signal)
    {
        if (signal.Kind is SignalKind.LedCurrent or SignalKind.SupplyCurrent)
        {
            return TelemetryReader.MeasuredTotalAmperes;
        }

        return signal.Dimension is { } dimension ? TelemetryReader.GetMeasuredRange(dimension) : null;
    }

    private static TelemetrySample WithPwm(TelemetrySample sample, double? frequency, double? duty) =>
        sample with { Pwm = TelemetryReader.ToPwmChange(frequency, duty) };
}
