using System.CommandLine;
using Spectre.Console;
using Twin.Actors.Chips;
using Twin.Actors.Studies.Design;
using Twin.Host.Formats.Boards;

namespace Twin.Host.Cli.Design;

/// <summary><c>twin check BOARD</c>: applies the datasheet's design rules to a board, and exits with 1 if one fails.</summary>
internal sealed class CheckCommand : Command
{
    private readonly BoardArgument boardArgument = new();
    private readonly Option<OutputFormat> formatFlag = Flag.Format(OutputFormat.Json);

    public CheckCommand()
        : base("check", "Work a board through its datasheet's component selection procedure")
    {
        Add(boardArgument);
        Add(formatFlag);
        SetAction(Run);
    }

    private int Run(ParseResult parsed)
    {
        var model = BoardFile.Load(parsed.GetRequiredValue(boardArgument));
        var report = DesignCheck.Run(model);
        if (parsed.GetValue(formatFlag) == OutputFormat.Json)
        {
            WriteJson(parsed, model, report);
        }
        else
        {
            WriteTables(parsed.Screen(), model, report);
        }

        return report.Passed ? ExitCode.Ok : ExitCode.Failed;
    }

    private static void WriteJson(ParseResult parsed, BoardModel model, DesignReport report) => parsed.WriteJson(new
    {
        Board = model.Name,
        Chip = model.Chip.Name,
        Passed = report.Passed,
        Values = report.Values.ToDictionary(value => value.Name, value => value.Value),
        Rules = report.Rules,
        Ratings = report.Ratings,
    });

    private static void WriteTables(IAnsiConsole screen, BoardModel model, DesignReport report)
    {
        var leds = model.Board.Leds;
        var topology = model.Board.Topology.Wire();
        screen.WritePlainLine($"{model.Name}: {model.Chip.Name}, {topology}, {leds.Series} x {leds.Strings} LEDs");
        screen.Write(new Rows(CreateValueTable(report), CreateRatingTable(report), CreateRuleTable(report)));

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
