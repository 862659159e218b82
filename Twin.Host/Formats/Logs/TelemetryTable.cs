using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Logs;

/// <summary>
/// Reads a table with one sample a row. Its columns are named as the sample's keys are, or as engineers shorten them.
/// </summary>
internal sealed partial class TelemetryTable
{
    private static readonly string[] Names =
        ["unit", "vcc", "en", "pwm", "pwm.frequency", "pwm.duty", "ambient", "sync", "vdac", "vref", "fail1", "fail2", "vout"];

    private readonly TextTable table;
    private readonly TimeColumn time;
    private readonly Dictionary<string, TableColumn> columns = [];
    private readonly List<(int Channel, string Current, string Vpin)> channels;

    /// <summary>The <c>pwm</c> column is the pin's level, as in a waveform, and not a duty.</summary>
    private readonly bool pwmIsLevel;

    public TelemetryTable(TextTable table, Action<string> warn)
    {
        this.table = table;
        var header = $"{table.Path}:{table.HeaderLine}";
        time = new TimeColumn(
            table, TimeColumn.Find(table) ?? throw new InputException($"{header}: no column tells the time; name one 'time'"));
        var unread = new List<string>();
        foreach (var column in table.Columns.Where(column => column != time.Column && column != time.Date))
        {
            if (NameOf(column.Key) is not { } name)
            {
                unread.AddRange(column.Header is "" ? [] : [Spelling.Quote(column.Header)]);
            }
            else if (!columns.TryAdd(name, column))
            {
                throw new InputException(
                    $"{header}: {Spelling.Quote(columns[name].Header)} and {Spelling.Quote(column.Header)} are both {name}");
            }
        }

        channels =
        [
            .. Enumerable.Range(1, Chip.MaxChannels)
                .Select(channel => (Channel: channel, Current: $"channels.{channel}.current", Vpin: $"channels.{channel}.vpin"))
                .Where(channel => columns.ContainsKey(channel.Current) || columns.ContainsKey(channel.Vpin)),
        ];
        if (channels.Count == 0 && !columns.Keys.Any(name => name is "fail1" or "fail2" or "vout"))
        {
            throw new InputException(
                $"{header}: no column is a measurement; name them like fail1, fail2, vout, channels.1.current, channels.1.vpin");
        }

        if (unread.Count > 0)
        {
            warn($"{header}: these columns are no part of a sample, and are passed over: {string.Join(", ", unread)}");
        }

        pwmIsLevel = columns.TryGetValue("pwm", out var pwm) && pwm.Unit is null
            && table.FirstRows.All(row => Cell.IsMissing(row[pwm]) || Cell.Flag(row[pwm]) is not null);
    }

    public IEnumerable<LogLine> Lines()
    {
        decimal? previous = null;
        foreach (var row in table.Rows())
        {
            previous = time.Seconds(row, previous) ?? throw table.Error(row, time.Column, "a time is needed");
            var moment = TelemetryReader.Moment(previous.Value) ?? throw table.Error(row, time.Column, "this is not a time");
            var unit = columns.TryGetValue("unit", out var column) && row[column] is not "" ? row[column] : null;
            yield return new LogLine(Sample(row, moment), unit, cause => new InputException($"{table.Path}:{row.Line}: {cause}"));
        }
    }

    private static string? NameOf(string key) => key switch
    {
        ['i', 'n', 'p', 'u', 't', 's', .. var input] => NameOf(input),
        "vin" or "supply" => "vcc",
        "enable" or "stb" => "en",
        "duty" or "dutycycle" => "pwm.duty",
        "frequency" or "pwmfreq" => "pwm.frequency",
        "ta" or "tamb" or "temp" or "temperature" => "ambient",
        _ when CurrentName().Match(key) is { Success: true } match => $"channels.{int.Parse(match.Groups["n"].Value)}.current",
        _ when PinName().Match(key) is { Success: true } match => $"channels.{int.Parse(match.Groups["n"].Value)}.vpin",
        _ => Array.Find(Names, name => TableColumn.KeyOf(name) == key),
    };

    private TelemetrySample Sample(TableRow row, DateTime moment)
    {
        double? Number(string name, QuantityRange range) =>
            !columns.TryGetValue(name, out var column) || table.Number(row, column, range.Dimension) is not { } value ? null
            : range.Holds(value) ? value
            : throw table.Error(row, column, range.Refusal(row[column], value));
        bool? Flag(string name) => columns.TryGetValue(name, out var column) ? table.Flag(row, column) : null;
        bool? Asserted(string name) =>
            columns.TryGetValue(name, out var column) ? TelemetryReader.AssertedByLevel(row[column]) ?? Flag(name) : null;

        // Measurements are as while PWM is high, so a waveform's other rows give none.
        var measures = !pwmIsLevel || Flag("pwm") != false;
        var (volts, amperes) = (TelemetryReader.MeasuredVolts, TelemetryReader.MeasuredAmperes);
        var duty = Number("pwm.duty", TelemetryReader.MeasuredDuty)
            ?? (pwmIsLevel ? null : Number("pwm", TelemetryReader.MeasuredDuty));
        return new TelemetrySample
        {
            Time = moment,
            Vcc = Number("vcc", volts) is { } vcc ? Math.Max(0, vcc) : null,
            En = Flag("en"),
            Pwm = TelemetryReader.Pwm(Number("pwm.frequency", TelemetryReader.MeasuredFrequency), duty),
            Ambient = Number("ambient", QuantityRange.Celsius),
            Sync = Number("sync", InputReader.SyncFrequency with { Min = 0 }),
            Vdac = Number("vdac", QuantityRange.Volts),
            Vref = Number("vref", QuantityRange.Volts),
            Fail1 = Asserted("fail1"),
            Fail2 = Asserted("fail2"),
            Vout = measures ? Number("vout", volts) : null,
            Channels =
            [
                .. channels.Where(_ => measures)
                    .Select(names => new ChannelSample(names.Channel, Number(names.Current, amperes), Number(names.Vpin, volts)))
                    .Where(channel => (channel.Current ?? channel.Vpin) is not null),
            ],
        };
    }

    // "a" and "v" at the end are a unit that the header left unbracketed, as in i1_a.
    [GeneratedRegex("^((channels?|ch|led)(?<n>[0-9]{1,2})(current|i|iled)|(current|i|iled)(ch|channel)?(?<n>[0-9]{1,2}))a?$")]
    private static partial Regex CurrentName();

    [GeneratedRegex(
        "^((channels?|ch|led)(?<n>[0-9]{1,2})(vpin|pin|v|vled|voltage)"
        + "|(vpin|pin|v|vled|bs|vbs)(ch|channel)?(?<n>[0-9]{1,2}))v?$")]
    private static partial Regex PinName();
}
