using System.CommandLine;
using Spectre.Console;
using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Studies.Design;
using Twin.Actors.Units;
using Twin.Host.Formats.Scenarios;

namespace Twin.Host.Cli.Design;

/// <summary>
/// <c>twin check BOARD</c>: applies the datasheet's design rules to a board and tries it in the engine. It exits with 1 if a
/// rule fails.
/// </summary>
internal sealed class CheckCommand : Command
{
    private static readonly QuantityRange PwmFrequencies = new(Dimension.Hertz, 10, 100e3);

    private readonly BoardArgument boardArgument = new();
    private readonly Option<OutputFormat> formatFlag = Flag.Format(OutputFormat.Json);
    private readonly Option<bool> noRunsFlag = Flag.Switch("--no-runs", "Do only the arithmetic");
    private readonly Option<string> pwmFlag = Flag.Text("--pwm", "FREQUENCY", "The PWM frequency of the runs [default: 200Hz]");

    public CheckCommand()
        : base("check", "Work a board through its datasheet's selection procedure, then start, dim and wake it")
    {
        Add(boardArgument);
        Add(formatFlag);
        Add(pwmFlag);
        Add(noRunsFlag);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var nameOrPath = parsed.GetRequiredValue(boardArgument);
        var model = BoardFile.Load(nameOrPath);
        var report = await CheckAsync(parsed, model, cancellation);
        if (parsed.GetValue(formatFlag) == OutputFormat.Json)
        {
            WriteJson(parsed, model, report);
        }
        else
        {
            WriteTables(parsed, model, report, nameOrPath);
        }

        return report.Passed ? ExitCode.Ok : ExitCode.Failed;
    }

    private async Task<DesignReport> CheckAsync(ParseResult parsed, BoardModel model, CancellationToken cancellation)
    {
        var pwmHertz = parsed.GetNode(pwmFlag)?.ReadQuantity(PwmFrequencies);
        if (parsed.GetValue(noRunsFlag))
        {
            return DesignCheck.Calculate(model);
        }

        await using var engine = UnitEngine.Start();
        return await DesignCheck.RunAsync(engine, model, pwmHertz, cancellation);
    }

    private static void WriteJson(ParseResult parsed, BoardModel model, DesignReport report) => parsed.WriteJson(new
    {
        Board = model.Name,
        Chip = model.Chip.Name,
        Passed = report.Passed,
        Values = report.Values.ToDictionary(value => value.Name, value => value.Value),
        Rules = report.Rules.Select(rule => RuleJson.From(rule, model)),
        Ratings = report.Ratings,
    });

    private static void WriteTables(ParseResult parsed, BoardModel model, DesignReport report, string nameOrPath)
    {
        var screen = parsed.Screen();
        var leds = model.Board.Leds;
        var topology = model.Board.Topology.Wire();
        screen.WritePlainLine($"{model.Name}: {model.Chip.Name}, {topology}, {leds.Series} x {leds.Strings} LEDs");
        screen.Write(new Rows(CreateValueTable(report), CreateRatingTable(report), CreateRuleTable(report)));
        foreach (var rule in report.Rules)
        {
            if (rule.Run is { } run)
            {
                // Not through the screen, which would wrap the lines.
                parsed.Out().WriteLine($"To repeat {rule.Rule}, save this in the current folder and give it to `twin run`:");
                parsed.Out().WriteLine(TroubledRunWriter.Write(rule.Rule, run, TwinJson.ToText(nameOrPath)));
                parsed.Out().WriteLine();
            }
        }

        var verdict = report.Passed ? "PASSED" : "FAILED";
        var counts = Enum.GetValues<RuleStatus>().Select(status => DescribeRuleCount(report, status));
        screen.WritePlainLine($"{verdict}: {string.Join(", ", counts)}");
    }

    private static Table CreateValueTable(DesignReport report)
    {
        var table = ConsoleTables.Create("Value", "", "Meaning");
        foreach (var value in report.Values)
        {
            table.AddPlainRow(value.Name, Engineering.Format(value.Value, value.Dimension), value.Meaning);
        }

        return table;
    }

    private static Table CreateRatingTable(DesignReport report)
    {
        var table = ConsoleTables.Create("Part", "Rated above");
        foreach (var rating in report.Ratings)
        {
            table.AddPlainRow(rating.Part, rating.Describe());
        }

        return table;
    }

    /// <summary>Warnings and failures come last, where they stay on the screen.</summary>
    private static Table CreateRuleTable(DesignReport report)
    {
        var table = ConsoleTables.Create("Rule", "Status", "Finding");
        foreach (var rule in report.Rules.OrderBy(rule => rule.Status))
        {
            table.AddColouredRow(ChooseColour(rule.Status), rule.Rule, rule.Status.Wire(), rule.Message);
        }

        return table;
    }

    private static Color? ChooseColour(RuleStatus status) => status switch
    {
        RuleStatus.Fail => Color.Red,
        RuleStatus.Warn => Color.Yellow,
        _ => null,
    };

    private static string DescribeRuleCount(DesignReport report, RuleStatus status)
    {
        var count = report.Rules.Count(rule => rule.Status == status);
        return $"{count} {status.Wire()}";
    }
}
