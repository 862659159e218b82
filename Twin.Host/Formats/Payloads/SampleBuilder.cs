using System.Globalization;
using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Intake;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Payloads;

/// <summary>
/// Makes a message's samples from its raw readings, whatever its format. A reading goes into the present sample, or is dropped
/// with a reason; it never costs the sample.
/// </summary>
internal sealed class SampleBuilder
{
    /// <summary>SCPI instruments give 9.9e37 for an overload.</summary>
    private const double OverloadMagnitude = 9e37;

    /// <summary>What the usual library gives for a DS18B20 that does not answer.</summary>
    private const double UnpluggedProbeCelsius = -127;

    /// <summary>The same mark is -196.6 °F, which is not exactly -127 °C again.</summary>
    private const double UnpluggedToleranceCelsius = 0.05;

    private static readonly TelemetrySample EmptySample = new() { Time = DateTime.UnixEpoch };

    private readonly List<ClockedSample> samples = [];
    private readonly List<ChannelSample> channels = [];
    private TelemetrySample sample = EmptySample;
    private DropTally drops = new();

    /// <summary>Whether the present sample has taken a reading.</summary>
    public bool HasReadings => !ReferenceEquals(sample, EmptySample) || channels.Count > 0;

    public void Add(SampleField field, double number, ReadingFormat? format = null)
    {
        format ??= ReadingFormat.Plain;
        if (double.IsNaN(number))
        {
            Drop(DropCause.NoValue, field.Name, "NaN is no reading");
        }
        else if (Math.Abs(number) >= OverloadMagnitude)
        {
            Drop(DropCause.Overload, field.Name, $"{Show(number)} is an instrument's mark of an overload");
        }
        else if (field.Range is { } range)
        {
            AddQuantity(field, range, number, format);
        }
        else
        {
            AddPin(field, Show(number), format);
        }
    }

    /// <param name="text">As the device wrote it: <c>13.8</c>, <c>50mA</c>, <c>nan</c>, <c>ON</c>. Null if it wrote none.</param>
    public void Add(SampleField field, string? text, ReadingFormat? format = null)
    {
        if (text is null)
        {
            return;
        }

        format ??= ReadingFormat.Plain;
        text = text.Trim();
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number))
        {
            Add(field, number, format);
        }
        else if (field == SampleField.Sync && (Spelling.AreSame(text, "none") || Cell.ParseFlag(text) == false))
        {
            Put(field, 0, format);
        }
        else if (format.Asserted is { } asserted && Spelling.AreSame(text, asserted))
        {
            AddPin(field, text, format);
        }
        else if (ClassifyMark(text) is { } cause)
        {
            Drop(cause, field.Name, $"{Spelling.Quote(text)} is no reading");
        }
        else if (field.Range is { } range)
        {
            AddQuantityWithUnit(field, range, text, format);
        }
        else
        {
            AddPin(field, text, format);
        }
    }

    public void Add(SampleField field, bool flag, ReadingFormat? format = null)
    {
        if (field.Range is null && format is null)
        {
            Put(field, flag ? 1 : 0, ReadingFormat.Plain);
        }
        else
        {
            Add(field, flag ? "true" : "false", format);
        }
    }

    /// <summary>Counts a key, field or metric that stands for no signal.</summary>
    public void PassOver(string key) => Drop(DropCause.UnknownKey, key, "no signal is read from it");

    public void Drop(DropCause cause, string? key, string reason) =>
        drops.Add(new Dropped(cause, key is null ? null : Spelling.Printable(key), reason));

    /// <summary>Ends a sample that has no time.</summary>
    public TelemetrySample EndSample() => EndSample(DateTime.UnixEpoch, SampleClock.Arrival);

    /// <summary>Ends the present sample. The next reading begins another.</summary>
    /// <exception cref="InputException">The message has too many samples.</exception>
    public TelemetrySample EndSample(DateTime time, SampleClock clock)
    {
        if (samples.Count == TelemetryReport.MaxSamples)
        {
            throw new InputException($"a message may hold at most {TelemetryReport.MaxSamples} samples");
        }

        var ended = sample with { Time = time, Channels = channels.Count == 0 ? null : ListChannels() };
        samples.Add(new ClockedSample(ended, clock));
        sample = EmptySample;
        channels.Clear();
        return ended;
    }

    /// <summary>Hands over the samples that were ended and all that was dropped, and starts afresh.</summary>
    public TelemetryReport Build()
    {
        var report = new TelemetryReport([.. samples], drops.Entries);
        samples.Clear();
        channels.Clear();
        sample = EmptySample;
        drops = new DropTally();
        return report;
    }

    private static string Show(double number) => number.ToString(CultureInfo.InvariantCulture);

    /// <summary>Knows the words that devices write in place of a reading. Null for any other text.</summary>
    private static DropCause? ClassifyMark(string text) => text.ToLowerInvariant() switch
    {
        "inf" or "+inf" or "-inf" or "ovf" or "overflow" or "overload" or "ol" => DropCause.Overload,
        "unavailable" or "unknown" or "undefined" => DropCause.NoValue,
        _ => Cell.IsMissing(text) ? DropCause.NoValue : null,
    };

    /// <summary>Whether a pin is asserted, or for EN high; null if the text does not say.</summary>
    private static bool? ReadPin(SampleField field, string text, string? asserted)
    {
        if (asserted is null)
        {
            // Levels are tried first, because as a flag "low" would be false.
            var byLevel = field.IsFailPin ? TelemetryReader.ParseFailLevel(text) : null;
            return byLevel ?? Cell.ParseFlag(text);
        }

        // 0, false, low and off are one level, whichever of them the mapping names.
        if (Cell.ParseFlag(asserted) is { } assertedLevel)
        {
            return Cell.ParseFlag(text) is { } level ? level == assertedLevel : null;
        }

        return Spelling.AreSame(text, asserted);
    }

    private void AddPin(SampleField field, string text, ReadingFormat format)
    {
        if (field.Range is null && ReadPin(field, text, format.Asserted) is { } isSet)
        {
            Put(field, isSet ? 1 : 0, format);
        }
        else
        {
            Drop(DropCause.Unreadable, field.Name, $"expected true or false (or high or low), not {Spelling.Quote(text)}");
        }
    }

    /// <summary>A reading that names its own unit is not scaled.</summary>
    private void AddQuantityWithUnit(SampleField field, QuantityRange range, string text, ReadingFormat format)
    {
        if (Quantity.TryParse(text, range.Dimension, out var value, out var problem))
        {
            AddQuantity(field, range, value, format with { Scale = 1, Offset = 0 });
        }
        else
        {
            Drop(DropCause.Unreadable, field.Name, problem);
        }
    }

    private void AddQuantity(SampleField field, QuantityRange range, double raw, ReadingFormat format)
    {
        var value = format.Convert(raw);
        var isUnpluggedMark = Math.Abs(value - UnpluggedProbeCelsius) < UnpluggedToleranceCelsius;
        if (range.Dimension == Dimension.Celsius && isUnpluggedMark)
        {
            Drop(DropCause.Unplugged, field.Name, "-127 °C is the mark of a probe that does not answer");
        }
        else if (range.Contains(value))
        {
            Put(field, value, format);
        }
        else
        {
            Drop(DropCause.OutOfRange, field.Name, range.DescribeRefusal(Show(value), value));
        }
    }

    private void Put(SampleField field, double value, ReadingFormat format)
    {
        if (field.ChannelSignal is { } signal)
        {
            var index = FindOrAddChannel(field.Channel);
            var channel = signal.WriteSample(channels[index], value);
            channels[index] = field.CanBeAveraged && format.IsAveraged ? channel with { Averaged = true } : channel;
        }
        else if (field.Write is { } write)
        {
            var written = write(sample, value);
            sample = field.CanBeAveraged && format.IsAveraged ? written with { Averaged = true } : written;
        }
    }

    private int FindOrAddChannel(int number)
    {
        for (var index = 0; index < channels.Count; index++)
        {
            if (channels[index].Channel == number)
            {
                return index;
            }
        }

        channels.Add(new ChannelSample(number));
        return channels.Count - 1;
    }

    /// <summary>A channel that does not say whether it is averaged would follow the sample, which speaks of its total.</summary>
    private ImmutableArray<ChannelSample> ListChannels()
    {
        if (sample.Averaged is null)
        {
            return [.. channels];
        }

        return [.. channels.Select(channel => channel with { Averaged = channel.Averaged ?? false })];
    }
}
