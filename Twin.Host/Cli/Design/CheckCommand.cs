using System.CommandLine;
using Spectre.Console;
using Twin.Actors.Chips;
using Twin.Actors.Studies.Design;
using Twin.Host.Formats.Boards;

namespace Twin.Host.Cli.Design;

/// <summary><c>twin check BOARD</c>.</summary>
internal sealed class CheckCommand : Command
{
    private readonly BoardArgument board = new();
    private readonly Option<OutputFormat> format = Terminal.FormatOption(OutputFormat.Json);

    public CheckCommand()
        : base("check", "Work a board through its datasheet's component selection procedure")
    {
        Add(board);
        Add(format);
        SetAction(Run);
    }

    private static void Show(IAnsiConsole screen, BoardModel model, DesignReport report)
    {
        var leds = model.Board.Leds;
        screen.Say($"{model.Name}: {model.Chip.Name}, {model.Board.Topology.Wire()}, {leds.Series} x {leds.Strings} LEDs");
        var values = ConsoleTables.Of("Value", "", "Meaning");
        foreach (var value in report.Values)
        {
            values.Row(value.Name, Engineering.Format(value.Value, value.Dimension), value.Meaning);
        }

        var ratings = ConsoleTables.Of("Part", "Rated above");
        foreach (var rating in report.Ratings)
        {
            ratings.Row(rating.Part, rating.Describe());
        }

        // What needs attention comes last, where it stays on the screen.
        var rules = ConsoleTables.Of("Rule", "Status", "Finding");
        foreach (var rule in report.Rules.OrderBy(rule => rule.Status))
        {
            var colour = rule.Status switch { RuleStatus.Fail => Color.Red, RuleStatus.Warn => Color.Yellow, _ => (Color?)null };
            rules.Row(colour, rule.Rule, rule.Status.Wire(), rule.Message);
        }

        screen.Write(new Rows(values, ratings, rules));
        var counts = Enum.GetValues<RuleStatus>()
            .Select(status => $"{report.Rules.Count(rule => rule.Status == status)} {status.Wire()}");
        screen.Say($"{(report.Passed ? "PASSED" : "FAILED")}: {string.Join(", ", counts)}");
    }

    private int Run(ParseResult parsed)
    {
        var model = BoardFile.Load(parsed.GetRequiredValue(board));
        var report = DesignCheck.Run(model);
        if (parsed.GetValue(format) == OutputFormat.Json)
        {
            parsed.Out().WriteLine(TwinJson.ToText(new
            {
                Board = model.Name,
                Chip = model.Chip.Name,
                report.Passed,
                Values = report.Values.ToDictionary(value => value.Name, value => value.Value),
                report.Rules,
                report.Ratings,
            }));
        }
        else
        {
            Show(parsed.Screen(), model, report);
        }

        return report.Passed ? ExitCode.Ok : ExitCode.Failed;
    }
}
