using System.CommandLine;
using Spectre.Console;
using Twin.Actors.Chips;
using Twin.Host.Formats.Boards;
using Twin.Host.Formats.Chips;
using Twin.Host.Parsing;

namespace Twin.Host.Cli.Design;

/// <summary><c>twin chips [NAME]</c>.</summary>
internal sealed class ChipsCommand : Command
{
    private readonly Argument<string?> name = new("NAME")
    {
        Description = "A built-in chip or a chip's file; without it, all are listed",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> board =
        new("--board") { HelpName = "BOARD", Description = "Show a board's chip, with its overrides" };
    private readonly Option<OutputFormat> format = Terminal.FormatOption(OutputFormat.Json);

    public ChipsCommand()
        : base("chips", "List the chips, or show each constant of one with its limits and origin")
    {
        Add(name);
        Add(board);
        Add(format);
        SetAction(Run);
    }

    private static void List(IAnsiConsole screen, IEnumerable<Chip> chips)
    {
        var table = ConsoleTables.Of("Chip", "Topologies", "Constants", "Assumed", "Description");
        foreach (var chip in chips)
        {
            var assumed = chip.Constants.Count(constant => constant.Origin == ConstantOrigin.Assumed);
            table.Row(chip.Name, Words(chip.Topologies), $"{chip.Constants.Length}", $"{assumed}", chip.Description);
        }

        screen.Write(table);
        screen.Say("`twin chips NAME` shows each constant with its limits and origin.");
    }

    private static void Show(IAnsiConsole screen, Chip chip)
    {
        screen.Say($"{chip.Name}: {chip.Description}");
        var packages = string.Join(", ", chip.Packages.Select(package => package.Name));
        screen.Say($"Topologies: {Words(chip.Topologies)}. Packages: {packages}.");
        var protections = ConsoleTables.Of("Protection", "Flag", "What it does");
        foreach (var rule in chip.Protections)
        {
            var flag = rule.Flags is { } pin && chip.FailPins.TryGetValue(pin, out var logic)
                ? $"{pin.Wire()}, {logic.Wire()}"
                : "";
            protections.Row(rule.Protection.Wire(), flag, Consequence(rule));
        }

        var constants = ConsoleTables.Of("Constant", "Min", "Typ", "Max", "Origin");
        foreach (var constant in chip.Constants)
        {
            string Cell(double value) => Engineering.Format(value, constant.Dimension);
            string End(double value) => value == constant.Typ ? "" : Cell(value);
            var origin = constant.Origin.Wire() + (constant.Note is null ? "" : $": {constant.Note}");
            var colour = constant.Origin is ConstantOrigin.Assumed or ConstantOrigin.Override ? Color.Yellow : (Color?)null;
            constants.Row(colour, constant.Path, End(constant.Min), Cell(constant.Typ), End(constant.Max), origin);
        }

        screen.Write(new Rows(protections, constants));
        screen.Say("A board replaces any of these under `overrides`, by its path.");
    }

    private static string Consequence(ProtectionRule rule)
    {
        var when = rule.After is { } delay ? $"after {delay.Clocks.Typ} clocks (counted: {delay.Counted.Wire()})" : "at once";
        string?[] parts =
        [
            rule.Armed == ArmingCondition.FromStart ? null : $"armed {rule.Armed.Wire()}",
            rule.UnlessStrap is { } strap ? $"unless {strap.Wire()} is high" : null,
            rule.Meanwhile == ProtectionEffect.Nothing ? null : $"{rule.Meanwhile.Wire()} while it lasts",
            rule.Then == ProtectionOutcome.Nothing ? null : $"{rule.Then.Wire()} {when}",
        ];
        return string.Join("; ", parts.OfType<string>());
    }

    private static string Words(ImmutableArray<Topology> topologies) =>
        string.Join(", ", topologies.Select(topology => topology.Wire()));

    private static ChipJson Json(Chip chip) => new(
        chip.Name, chip.Description, chip.Drivers.Channels, chip.Topologies, [.. chip.Packages.Select(package => package.Name)],
        [.. chip.Constants.Select(Json)]);

    private static ConstantJson Json(Constant constant) => new(
        constant.Path, constant.Dimension == Dimension.Ratio ? "" : constant.Dimension.Symbol(),
        constant.Min, constant.Typ, constant.Max, constant.Origin.Wire(), constant.Note);

    private int Run(ParseResult parsed)
    {
        var chip = (parsed.GetValue(name), parsed.GetValue(board)) switch
        {
            (null, null) => null,
            ({ } named, null) => ChipFile.Load(named),
            (null, { } design) => BoardFile.Load(design).Chip,
            _ => throw new InputException("a board names its own chip, so give NAME or --board, not both"),
        };
        var all = ChipFile.BuiltInNames.Select(ChipFile.Load);
        if (parsed.GetValue(format) == OutputFormat.Json)
        {
            parsed.Out().WriteLine(
                chip is null ? TwinJson.ToText(new { Chips = all.Select(Json) }) : TwinJson.ToText(Json(chip)));
        }
        else if (chip is null)
        {
            List(parsed.Screen(), all);
        }
        else
        {
            Show(parsed.Screen(), chip);
        }

        return ExitCode.Ok;
    }

    private sealed record ChipJson(
        string Name, string Description, int Channels, ImmutableArray<Topology> Topologies, ImmutableArray<string> Packages,
        ImmutableArray<ConstantJson> Constants);

    private sealed record ConstantJson(string Path, string Unit, double Min, double Typ, double Max, string Origin, string? Note);
}
