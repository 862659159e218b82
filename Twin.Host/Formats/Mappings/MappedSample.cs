using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Mappings;

/// <summary>The raw values that a message gives for one unit at one moment.</summary>
internal sealed class MappedSample(TimeMapping timeMapping, DateTime arrival)
{
    private readonly List<(SignalMapping Signal, RawValue Value, UnitSymbol? OwnUnit)> values = [];
    private DateTime? time;
    private string? timeProblem;

    public bool IsEmpty => values.Count == 0;

    /// <summary>Why the whole sample is refused; null if it is taken.</summary>
    public string? Refusal { get; private set; }

    public IEnumerable<string> SignalNames => values.Select(entry => entry.Signal.Signal);

    /// <summary>Whether a value would be taken, and not dropped.</summary>
    public static bool IsReading(SignalMapping signal, RawValue value)
    {
        var builder = new SampleBuilder();
        Write(builder, signal, value, ownUnit: null);
        return builder.HasReadings;
    }

    /// <summary>Gives the device's own time. A sample that is given none is dated by its arrival.</summary>
    public void SetTime(DateTime utc) => time = utc;

    /// <summary>Gives the time as the message writes it; null if it is missing from where the mapping says that it is.</summary>
    public void SetTime(string? text)
    {
        if (text is null)
        {
            timeProblem = "the message has no time where the mapping says";
            return;
        }

        if (!timeMapping.IsArrival && !timeMapping.IsUptime && SampleTime.IsPlaceholder(text))
        {
            Refusal = $"time: {SampleTime.PlaceholderReason}";
            return;
        }

        time = timeMapping.Parse(text, arrival);
        timeProblem = time is null ? $"{Spelling.Quote(text)} is not a time" : null;
    }

    /// <param name="ownUnit">The unit that the message gives for the value.</param>
    public void Add(SignalMapping signal, RawValue value, UnitSymbol? ownUnit = null) => values.Add((signal, value, ownUnit));

    /// <summary>Converts the values, and ends the builder's sample.</summary>
    public void WriteTo(SampleBuilder builder)
    {
        if (Refusal is not null)
        {
            builder.Drop(DropCause.Refused, key: null, Refusal);
            return;
        }

        foreach (var (signal, value, ownUnit) in values)
        {
            Write(builder, signal, value, ownUnit);
        }

        if (timeMapping.IsArrival)
        {
            builder.EndSample();
            return;
        }

        if (timeProblem is not null)
        {
            builder.Drop(DropCause.BadTime, "time", $"{timeProblem}, so the sample is dated by its arrival");
        }

        if (time is { } own)
        {
            builder.EndSample(own, timeMapping.Clock);
        }
        else
        {
            builder.EndSample();
        }
    }

    private static void Write(SampleBuilder builder, SignalMapping signal, RawValue value, UnitSymbol? ownUnit)
    {
        if (signal.Unit is null && ownUnit is not null && ownUnit.Dimension != signal.Field.Dimension)
        {
            builder.Drop(DropCause.Unreadable, signal.Signal, $"it is sent in {ownUnit.Text}, which is no unit of this signal");
            return;
        }

        var format = signal.GetFormat(ownUnit);
        switch (value)
        {
            case { Number: { } number }:
                builder.Add(signal.Field, number, format);
                break;
            case { Flag: { } flag }:
                builder.Add(signal.Field, flag, format);
                break;
            case { Text: { } text }:
                builder.Add(signal.Field, text, format);
                break;
            default:
                builder.Drop(DropCause.NoValue, signal.Signal, "the device sent null");
                break;
        }
    }
}
