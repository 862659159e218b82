using System.CommandLine;
using Spectre.Console;
using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Studies.Fmea;
using Twin.Actors.Units;

namespace Twin.Host.Cli.Design;

/// <summary><c>twin fmea BOARD</c>: injects each single fault in turn, and reports which of them the chip flags.</summary>
internal sealed class FmeaCommand : Command
{
    private static readonly QuantityRange MinDuty = QuantityRange.Share with { Min = 1e-8 };

    private readonly BoardArgument boardArgument = new();

    private readonly Option<Limit> cornerFlag =
        Flag.Choice("--corner", "Put every constant at one limit", Limit.Typ, Limit.Min, Limit.Max);

    private readonly Option<string> minDutyFlag =
        Flag.Text("--min-duty", "DUTY", "How far to dim, such as 1%; by default the board's design.min_duty");

    private readonly Option<OutputFormat> formatFlag = Flag.Format(OutputFormat.Json, OutputFormat.Csv);

    public FmeaCommand()
        : base("fmea", "Try every single fault on a board: what catches it, how soon, and the light left")
    {
        Add(boardArgument);
        Add(cornerFlag);
        Add(minDutyFlag);
        Add(formatFlag);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var model = BoardFile.Load(parsed.GetRequiredValue(boardArgument));
        var device = new Device(model, Variation.AtCorner(parsed.GetValue(cornerFlag)));
        var minDuty = parsed.GetNode(minDutyFlag)?.ReadQuantity(MinDuty);

        await using var engine = UnitEngine.Start();
        var report = await ProgressBar.ShowAsync(
            parsed,
            title: model.Name,
            steps: FmeaStudy.CountFaults(model),
            work: onFaultDone => FmeaStudy.RunAsync(engine, device, minDuty, onFaultDone, cancellation));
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
                FmeaCsv.Write(parsed.Out(), report);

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
        WeightedCoverage = report.CoverageIn(FmeaCondition.Running).Weighted,
        CoverageByCondition = new
        {
            Running = report.CoverageIn(FmeaCondition.Running),
            PowerUp = report.CoverageIn(FmeaCondition.PowerUp),
            Dimmed = report.CoverageIn(FmeaCondition.Dimmed),
            All = report.CoverageInAll,
        },
        DimmedPwm = report.DimmedPwm,
        Rows = report.Rows,
        NotModelled = report.NotModelled,
    });

    /// <summary>The faults that go unflagged in any condition are highlighted.</summary>
    private static void WriteTable(IAnsiConsole screen, Device device, FmeaReport report)
    {
        var inputs = report.HealthyState.Inputs;
        screen.WritePlainLine($"{device.Model.Name}: {device.Chip.Name} at its {device.Variation.Corner.Wire()} values, "
            + $"{inputs.Vcc} V, {inputs.Ambient} °C and full duty. Each fault is watched for {report.WatchedSeconds} s.");
        screen.WritePlainLine(DescribeConditions(report));

        var table = ConsoleTables.Create("Fault", "Flag", "First flag", "Protection", "Delay", "Light", "Effect", "Unflagged in");
        foreach (var row in report.Rows)
        {
            table.AddColouredRow(
                row.UnflaggedIn.IsEmpty ? null : Color.Yellow,
                row.DescribeFault(),
                DescribeDetection(row),
                FormatDuration(row.FirstFlag),
                row.Protection?.Wire() ?? "",
                FormatDuration(row.Delay),
                $"{row.Brightness * 100:0} %",
                row.DescribeEffect(),
                report.DescribeUnflagged(row));
        }

        screen.Write(table);
        DescribeCoverage(report).ForEach(screen.WritePlainLine);
    }

    private static string DescribeConditions(FmeaReport report)
    {
        if (!report.IsEverDimmed)
        {
            return "It is tried running and from power-up. Give design.min_duty or --min-duty to try it dimmed too.";
        }

        var pwm = report.DimmedPwm;
        return $"It is tried running, from power-up, and dimmed to {pwm.Duty * 100:0.######} % at {pwm.Frequency:0.#} Hz "
            + $"(for {report.DimmedWatchedSeconds} s).";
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
        $"By condition: {ListCoverages(report, coverage => coverage.Coverage)}.",
        $"Weighted by failure rate (MIL-HDBK-217F and 338B): {ListCoverages(report, coverage => coverage.Weighted)}.",
        $"Not modelled, and outside these figures: {string.Join("; ", report.NotModelled)}.",
    ];

    private static string ListCoverages(FmeaReport report, Func<FmeaCoverage, double> pickShare)
    {
        var each = report.DistinctConditions
            .Select(condition => $"{FmeaReport.Title(condition)} {pickShare(report.CoverageIn(condition)) * 100:0.#} %");
        return $"{string.Join(", ", each)}, in all of them {pickShare(report.CoverageInAll) * 100:0.#} %";
    }

    private static string FormatDuration(double? seconds) =>
        seconds is null ? "" : Engineering.Format(seconds.Value, Dimension.Seconds);
}
