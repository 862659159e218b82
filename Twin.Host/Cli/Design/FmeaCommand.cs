using System.CommandLine;
using Spectre.Console;
using Twin.Actors.Chips;
using Twin.Actors.Studies.Fmea;
using Twin.Actors.Units;
using Twin.Host.Formats.Boards;

namespace Twin.Host.Cli.Design;

/// <summary><c>twin fmea BOARD</c>: injects each single fault in turn, and reports which of them the chip flags.</summary>
internal sealed class FmeaCommand : Command
{
    private readonly BoardArgument boardArgument = new();

    private readonly Option<Limit> cornerFlag =
        Flag.Choice("--corner", "Put every constant at one limit", Limit.Typ, Limit.Min, Limit.Max);

    private readonly Option<OutputFormat> formatFlag = Flag.Format(OutputFormat.Json, OutputFormat.Csv);

    public FmeaCommand()
        : base("fmea", "Try every single fault on a board: what catches it, how soon, and the light left")
    {
        Add(boardArgument);
        Add(cornerFlag);
        Add(formatFlag);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var model = BoardFile.Load(parsed.GetRequiredValue(boardArgument));
        var device = new Device(model, Variation.AtCorner(parsed.GetValue(cornerFlag)));

        await using var engine = UnitEngine.Start();
        var report = await FmeaStudy.RunAsync(engine, device, cancellation);
        if (report.Caveat is { } caveat)
        {
            parsed.WriteWarning(caveat);
        }

        switch (parsed.GetValue(formatFlag))
        {
            case OutputFormat.Json:
                WriteJson(parsed, device, report);
                break;
            case OutputFormat.Csv:
                WriteCsv(parsed.Out(), report);

                // On standard error, so that the output is nothing but CSV.
                DescribeCoverage(report).ForEach(parsed.Error().WriteLine);
                break;
            default:
                WriteTable(parsed.Screen(), device, report);
                break;
        }

        return ExitCode.Ok;
    }

    private static void WriteJson(ParseResult parsed, Device device, FmeaReport report) => parsed.WriteJson(new
    {
        Board = device.Model.Name,
        Chip = device.Chip.Name,
        Corner = device.Variation.Corner.Wire(),
        Warning = report.Caveat,
        Coverage = report.Coverage,
        Rows = report.Rows,
        NotModelled = report.NotModelled,
    });

    /// <summary>No cell holds a user's text or begins with a sign, so a spreadsheet finds no formula in it.</summary>
    private static void WriteCsv(TextWriter output, FmeaReport report)
    {
        output.WriteLine("fault,channel,leds,part,detected,protection,fail1,fail2,delay,first_flag,brightness,effect");
        foreach (var row in report.Rows)
        {
            string?[] cells =
            [
                row.Fault.Kind.Wire(),
                $"{row.Fault.Channel}",
                $"{row.Fault.Leds}",
                row.Fault.Part?.Wire(),
                FormatBoolean(row.Detected),
                row.Protection?.Wire(),
                FormatBoolean(row.Fail1),
                FormatBoolean(row.Fail2),
                $"{row.Delay:0.#########}",
                $"{row.FirstFlag:0.#########}",
                $"{row.Brightness:0.####}",
                $"\"{row.Effect}\"",
            ];
            output.WriteLine(string.Join(',', cells));
        }
    }

    /// <summary>The faults that nothing flags are highlighted.</summary>
    private static void WriteTable(IAnsiConsole screen, Device device, FmeaReport report)
    {
        var inputs = report.HealthyState.Inputs;
        screen.WritePlainLine($"{device.Model.Name}: {device.Chip.Name} at its {device.Variation.Corner.Wire()} values, "
            + $"{inputs.Vcc} V, {inputs.Ambient} °C and full duty. Each fault is watched for {report.WatchedSeconds} s.");

        var table = ConsoleTables.Create("Fault", "Flag", "First flag", "Protection", "Delay", "Light", "Effect");
        foreach (var row in report.Rows)
        {
            table.AddColouredRow(
                row.Detected ? null : Color.Yellow,
                row.Fault.Describe(),
                DescribeDetection(row),
                FormatDuration(row.FirstFlag),
                row.Protection?.Wire() ?? "",
                FormatDuration(row.Delay),
                $"{row.Brightness * 100:0} %",
                row.Effect);
        }

        screen.Write(table);
        DescribeCoverage(report).ForEach(screen.WritePlainLine);
    }

    /// <summary>How the fault shows: by its FAIL pins, by a latch alone, or not at all.</summary>
    private static string DescribeDetection(FmeaRow row)
    {
        if (!row.Detected)
        {
            return "unflagged";
        }

        var pins = new List<string>();
        if (row.Fail1 == true)
        {
            pins.Add("FAIL1");
        }

        if (row.Fail2 == true)
        {
            pins.Add("FAIL2");
        }

        return pins.Count > 0 ? string.Join(' ', pins) : "latch";
    }

    private static List<string> DescribeCoverage(FmeaReport report) =>
    [
        $"Diagnostic coverage: {report.Coverage * 100:0.#} % ({report.FlaggedCount} of {report.Rows.Length} faults are flagged).",
        $"Not modelled, and outside that figure: {string.Join("; ", report.NotModelled)}.",
    ];

    private static string FormatDuration(double? seconds) =>
        seconds is null ? "" : Engineering.Format(seconds.Value, Dimension.Seconds);

    private static string? FormatBoolean(bool? value) => value?.ToString().ToLowerInvariant();
}
