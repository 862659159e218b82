using System.CommandLine;
using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Readers.Chips;

namespace Twin.Host.Cli.Design;

/// <summary><c>twin chips [NAME]</c>: lists the built-in chips, or shows one chip's protections and constants.</summary>
internal sealed class ChipsCommand : Command
{
    private readonly Argument<string?> nameArgument = new("NAME")
    {
        Description = "A built-in chip or a chip's file; without it, all are listed",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> boardFlag = Flag.Text("--board", "BOARD", "Show a board's chip, with its overrides");
    private readonly Option<OutputFormat> formatFlag = Flag.Format(OutputFormat.Json);

    public ChipsCommand()
        : base("chips", "List the chips, or show each constant of one with its limits and origin")
    {
        Add(nameArgument);
        Add(boardFlag);
        Add(formatFlag);
        SetAction(Run);
    }

    private int Run(ParseResult parsed)
    {
        var name = parsed.GetValue(nameArgument);
        var board = parsed.GetValue(boardFlag);
        if (name is not null && board is not null)
        {
            throw new InputException("a board names its own chip, so give NAME or --board, not both");
        }

        if (name is not null)
        {
            ShowChip(parsed, ChipFile.Load(name));
        }
        else if (board is not null)
        {
            ShowChip(parsed, BoardFile.Load(board).Chip);
        }
        else
        {
            ListChips(parsed, ChipFile.BuiltInNames.Select(ChipFile.Load));
        }

        return ExitCode.Ok;
    }

    private void ShowChip(ParseResult parsed, Chip chip)
    {
        if (parsed.GetValue(formatFlag) == OutputFormat.Json)
        {
            parsed.WriteJson(ChipJson.From(chip));
        }
        else
        {
            ChipTables.WriteDetails(parsed.Screen(), chip);
        }
    }

    private void ListChips(ParseResult parsed, IEnumerable<Chip> chips)
    {
        if (parsed.GetValue(formatFlag) == OutputFormat.Json)
        {
            parsed.WriteJson(new { Chips = chips.Select(ChipJson.From) });
        }
        else
        {
            ChipTables.WriteList(parsed.Screen(), chips);
        }
    }
}
