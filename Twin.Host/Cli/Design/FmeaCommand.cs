using System.CommandLine;
using Spectre.Console;
using Twin.Actors.Chips;
using Twin.Actors.Studies.Fmea;
using Twin.Actors.Units;
using Twin.Host.Formats.Boards;

namespace Twin.Host.Cli.Design;

/// <summary><c>twin fmea BOARD</c>.</summary>
internal sealed class FmeaCommand : Command
{
    private readonly BoardArgument board = new();
    private readonly Option<Limit> corner =
        Terminal.Choice("--corner", "Put every constant at one limit", Limit.Typ, Limit.Min, Limit.Max);
    private readonly Option<OutputFormat> format = Terminal.FormatOption(OutputFormat.Json, OutputFormat.Csv);

    public FmeaCommand()
        : base("fmea", "Try every single fault on a board: what catches it, how soon, and the light left")
    {
        Add(board);
        Add(corner);
        Add(format);
        SetAction(RunAsync);
    }

    private static void Show(IAnsiConsole screen, Device device, FmeaReport report)
    {
        static string Time(double? seconds) => seconds is { } known ? Engineering.Format(known, Dimension.Seconds) : "";
        var inputs = report.Healthy.Inputs;
        screen.Say($"{device.Model.Name}: {device.Chip.Name} at its {device.Variation.Corner.Wire()} values, "
            + $"{inputs.Vcc} V, {inputs.Ambient} °C and full duty. Each fault is watched for {report.WatchedSeconds} s.");
        var table = ConsoleTables.Of("Fault", "Flag", "First flag", "Protection", "Delay", "Light", "Effect");
        foreach (var row in report.Rows)
        {
            var pins = $"{(row.Fail1 == true ? "FAIL1" : "")} {(row.Fail2 == true ? "FAIL2" : "")}".Trim();
            table.Row(
                row.Detected ? null : Color.Yellow,
                row.Fault.Describe(),
                !row.Detected ? "unflagged" : pins.Length > 0 ? pins : "latch",
                Time(row.FirstFlag),
                row.Protection?.Wire() ?? "",
                Time(row.Delay),
                $"{row.Brightness * 100:0} %",
                row.Effect);
        }

        screen.Write(table);
        Summary(report).ForEach(screen.Say);
    }

    private static List<string> Summary(FmeaReport report) =>
    [
        $"Diagnostic coverage: {report.Coverage * 100:0.#} % ({report.Flagged} of {report.Rows.Length} faults are flagged).",
        $"Not modelled, and outside that figure: {string.Join("; ", report.NotModelled)}.",
    ];

    /// <summary>No cell holds a user's text or begins with a sign, so a spreadsheet finds no formula in it.</summary>
    private static void WriteCsv(TextWriter output, FmeaReport report)
    {
        static string? Flag(bool? value) => value?.ToString().ToLowerInvariant();
        output.WriteLine("fault,channel,leds,part,detected,protection,fail1,fail2,delay,first_flag,brightness,effect");
        foreach (var row in report.Rows)
        {
            var fault = row.Fault;
            output.WriteLine($"{fault.Kind.Wire()},{fault.Channel},{fault.Leds},{fault.Part?.Wire()},"
                + $"{Flag(row.Detected)},{row.Protection?.Wire()},{Flag(row.Fail1)},{Flag(row.Fail2)},"
                + $"{row.Delay:0.#########},{row.FirstFlag:0.#########},{row.Brightness:0.####},\"{row.Effect}\"");
        }
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var device = new Device(BoardFile.Load(parsed.GetRequiredValue(board)), Variation.At(parsed.GetValue(corner)));
        await using var engine = Engine.Start();
        var report = await FmeaStudy.RunAsync(engine, device, cancellation);
        if (report.Caveat is { } caveat)
        {
            await parsed.Error().WriteLineAsync($"warning: {caveat}");
        }

        switch (parsed.GetValue(format))
        {
            case OutputFormat.Json:
                await parsed.Out().WriteLineAsync(TwinJson.ToText(new
                {
                    Board = device.Model.Name,
                    Chip = device.Chip.Name,
                    Corner = device.Variation.Corner.Wire(),
                    Warning = report.Caveat,
                    report.Coverage,
                    report.Rows,
                    report.NotModelled,
                }));
                break;
            case OutputFormat.Csv:
                WriteCsv(parsed.Out(), report);
                Summary(report).ForEach(parsed.Error().WriteLine);
                break;
            default:
                Show(parsed.Screen(), device, report);
                break;
        }

        return ExitCode.Ok;
    }
}
