using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;
using Twin.Actors.Readers.Commands;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Logs;

/// <summary>
/// Reads a table with one sample a row. Its columns are named as the sample's fields are, or as engineers shorten them.
/// </summary>
internal sealed class TelemetryTable
{
    private const int MaxHeadersListed = 30;
    private const string NoMeasurement =
        "no column is a measurement; name them like fail1, fail2, vout, channels.1.current, channels.1.vpin, or give --mapping";

    private readonly TextTable table;
    private readonly Action<string> warn;
    private readonly TimeColumn time;
    private readonly Dictionary<string, TableColumn> columnByField = [];

    /// <summary>The channels that have a column.</summary>
    private readonly List<ChannelFields> channels;

    /// <summary>The <c>pwm</c> column is the pin's level, as in a waveform, and not a duty.</summary>
    private readonly bool isPwmLevel;

    public TelemetryTable(TextTable table, Action<string> warn)
    {
        this.table = table;
        this.warn = warn;
        var timeColumn = TimeColumn.Find(table) ?? throw HeaderError("no column tells the time; name one 'time'");
        time = new TimeColumn(table, timeColumn);
        time.NoteIfCoarse();

        var skippedHeaders = AssignColumns();
        channels = [.. Enumerable.Range(1, Chip.MaxChannels).Select(number => new ChannelFields(number)).Where(HasColumn)];
        var headers = string.Join(", ", skippedHeaders.Take(MaxHeadersListed).Select(Spelling.Quote));
        if (columnByField.Keys.All(field => field == "unit"))
        {
            throw HeaderError($"{NoMeasurement}. It has {(headers is "" ? "only a time" : headers)}");
        }

        if (channels.Count == 0 && !columnByField.Keys.Any(IsUnitSignal))
        {
            warn($"{table.Path}:{table.HeaderLine}: it holds only inputs, and {NoMeasurement}");
        }

        if (skippedHeaders.Count > 0)
        {
            warn($"{table.Path}:{table.HeaderLine}: these columns are no part of a sample, and are passed over: {headers}");
        }

        isPwmLevel = columnByField.TryGetValue("pwm", out var pwm) && HoldsOnlyLevels(pwm);
    }

    public IEnumerable<LoggedSample> ReadSamples()
    {
        foreach (var (row, seconds) in time.ReadLogRows())
        {
            var moment = TelemetryReader.FromUnixSeconds(seconds)
                ?? throw table.Error(row, time.Column, SampleTime.DescribeUnlikely(seconds));
            yield return new LoggedSample(
                ReadSample(row, moment), ReadUnitId(row), cause => new InputException($"{table.Path}:{row.Line}: {cause}"));
        }

        table.Notes.Describe().ForEach(warn);
    }

    private static bool IsUnitSignal(string field) => Signals.OfUnit.Any(signal => signal.Key == field);

    /// <summary>Fills <see cref="columnByField"/>.</summary>
    /// <returns>The headers that stand for no field.</returns>
    private List<string> AssignColumns()
    {
        var skipped = new List<TableColumn>();
        foreach (var column in table.Columns.Where(column => !time.Uses(column) && !table.IsAlarm(column)))
        {
            if (LogColumnNames.FindField(column) is { } field)
            {
                if (columnByField.TryGetValue(field, out var earlier))
                {
                    throw HeaderError($"{Spelling.Quote(earlier.Header)} and {Spelling.Quote(column.Header)} are both {field}");
                }

                columnByField.Add(field, column);
            }
            else if (column.Header is not "")
            {
                skipped.Add(column);
            }
        }

        foreach (var column in skipped)
        {
            if (LogColumnNames.GuessField(column) is { } field)
            {
                columnByField.TryAdd(field, column);
            }
        }

        return [.. skipped.Except(columnByField.Values).Select(column => column.Header)];
    }

    private bool HasColumn(ChannelFields channel) => channel.Names.Any(columnByField.ContainsKey);

    private bool HoldsOnlyLevels(TableColumn column) =>
        column.Unit is null && table.FirstRows.All(row => Cell.IsMissing(row[column]) || Cell.ParseFlag(row[column]) is not null);

    private InputException HeaderError(string cause) => new($"{table.Path}:{table.HeaderLine}: {cause}");

    private TelemetrySample ReadSample(TableRow row, DateTime moment)
    {
        // A sample's measurements are those while PWM is high, so a waveform's rows with PWM low give none.
        var isPwmLow = isPwmLevel && ReadFlag(row, "pwm") == false;
        var duty = ReadNumber(row, "pwm.duty", TelemetryReader.MeasuredDuty);
        if (!isPwmLevel)
        {
            duty ??= ReadNumber(row, "pwm", TelemetryReader.MeasuredDuty);
        }

        var sample = new TelemetrySample
        {
            Time = moment,
            Vcc = ReadNumber(row, "vcc", TelemetryReader.MeasuredVolts) is { } vcc ? Math.Max(0, vcc) : null,
            En = ReadFlag(row, "en"),
            Pwm = TelemetryReader.ToPwmChange(ReadNumber(row, "pwm.frequency", TelemetryReader.MeasuredFrequency), duty),
            Ambient = ReadNumber(row, "ambient", QuantityRange.Celsius),
            Sync = ReadNumber(row, "sync", InputReader.SyncFrequency with { Min = 0 }),
            Vdac = ReadNumber(row, "vdac", QuantityRange.Volts),
            Vref = ReadNumber(row, "vref", QuantityRange.Volts),
        };
        foreach (var signal in Signals.OfUnit)
        {
            var isAnalog = signal.Dimension is not null;
            if (!(isAnalog && isPwmLow) && ReadSignal(row, signal.Key, signal) is { } value)
            {
                sample = signal.WriteSample(sample, value);
            }
        }

        return sample with { Channels = isPwmLow ? [] : ReadChannels(row) };
    }

    private ImmutableArray<ChannelSample> ReadChannels(TableRow row)
    {
        var samples = ImmutableArray.CreateBuilder<ChannelSample>(channels.Count);
        foreach (var channel in channels)
        {
            ChannelSample? sample = null;
            foreach (var (signal, field) in Signals.OfChannel.Zip(channel.Names))
            {
                if (ReadSignal(row, field, signal) is { } value)
                {
                    sample = signal.WriteSample(sample ?? new ChannelSample(channel.Number), value);
                }
            }

            if (sample is not null)
            {
                samples.Add(sample);
            }
        }

        return samples.DrainToImmutable();
    }

    private double? ReadSignal(TableRow row, string field, SignalDeclaration signal) => signal.Dimension is { } dimension
        ? ReadNumber(row, field, TelemetryReader.GetMeasuredRange(dimension))
        : Signals.ToNumber(ReadFailPin(row, field));

    private string? ReadUnitId(TableRow row) =>
        columnByField.TryGetValue("unit", out var column) && row[column] is not "" ? row[column] : null;

    private double? ReadNumber(TableRow row, string field, QuantityRange range)
    {
        if (!columnByField.TryGetValue(field, out var column))
        {
            return null;
        }

        var number = table.ReadNumber(row, column, range.Dimension);
        if (number is { } value && !range.Contains(value))
        {
            throw table.Error(row, column, range.DescribeRefusal(row[column], value));
        }

        return number;
    }

    private bool? ReadFlag(TableRow row, string field) =>
        columnByField.TryGetValue(field, out var column) ? table.ReadFlag(row, column) : null;

    /// <summary>True when the pin is asserted: <c>low</c>, or <c>1</c> or <c>true</c>.</summary>
    private bool? ReadFailPin(TableRow row, string field)
    {
        if (!columnByField.TryGetValue(field, out var column))
        {
            return null;
        }

        return TelemetryReader.ParseFailLevel(row[column]) ?? table.ReadFlag(row, column);
    }

    /// <summary>One channel's fields, in the order of <see cref="Signals.OfChannel"/>.</summary>
    private sealed record ChannelFields(int Number)
    {
        public ImmutableArray<string> Names { get; } =
            [.. Signals.OfChannel.Select(signal => MeasuredSignal.OnChannel(signal, Number).Name)];
    }
}
