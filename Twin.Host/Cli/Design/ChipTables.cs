using Spectre.Console;
using Twin.Actors.Chips;

namespace Twin.Host.Cli.Design;

/// <summary>The tables that <c>twin chips</c> prints.</summary>
internal static class ChipTables
{
    /// <summary>Writes one row for each chip.</summary>
    public static void WriteList(IAnsiConsole screen, IEnumerable<Chip> chips)
    {
        var table = ConsoleTables.Create("Chip", "Topologies", "Constants", "Assumed", "Description");
        foreach (var chip in chips)
        {
            var assumed = chip.Constants.Count(constant => constant.Origin == ConstantOrigin.Assumed);
            table.AddPlainRow(chip.Name, ListTopologies(chip), $"{chip.Constants.Length}", $"{assumed}", chip.Description);
        }

        screen.Write(table);
        screen.WritePlainLine("`twin chips NAME` shows each constant with its limits and origin.");
    }

    /// <summary>Writes one chip's protections and constants.</summary>
    public static void WriteDetails(IAnsiConsole screen, Chip chip)
    {
        var packages = string.Join(", ", chip.Packages.Select(package => package.Name));
        screen.WritePlainLine($"{chip.Name}: {chip.Description}");
        screen.WritePlainLine($"Topologies: {ListTopologies(chip)}. Packages: {packages}.");
        screen.Write(new Rows(CreateProtectionTable(chip), CreateConstantTable(chip)));
        screen.WritePlainLine("A board replaces any of these under `overrides`, by its path.");
    }

    private static string ListTopologies(Chip chip) => string.Join(", ", chip.Topologies.Select(topology => topology.Wire()));

    private static Table CreateProtectionTable(Chip chip)
    {
        var table = ConsoleTables.Create("Protection", "Flag", "What it does");
        foreach (var rule in chip.Protections)
        {
            table.AddPlainRow(rule.Protection.Wire(), DescribeFailPin(chip, rule), DescribeBehaviour(rule));
        }

        return table;
    }

    private static string DescribeFailPin(Chip chip, ProtectionRule rule)
    {
        if (rule.Flags is { } pin && chip.FailPins.TryGetValue(pin, out var logic))
        {
            return $"{pin.Wire()}, {logic.Wire()}";
        }

        return "";
    }

    private static string DescribeBehaviour(ProtectionRule rule)
    {
        var parts = new List<string>();
        if (rule.Armed != ArmingCondition.FromStart)
        {
            parts.Add($"armed {rule.Armed.Wire()}");
        }

        if (rule.UnlessStrap is { } strap)
        {
            parts.Add($"unless {strap.Wire()} is high");
        }

        if (rule.Meanwhile != ProtectionEffect.Nothing)
        {
            parts.Add($"{rule.Meanwhile.Wire()} while it lasts");
        }

        if (rule.Then != ProtectionOutcome.Nothing)
        {
            var when = rule.After is { } delay ? $"after {delay.Clocks.Typ} clocks (counted: {delay.Counted.Wire()})" : "at once";
            parts.Add($"{rule.Then.Wire()} {when}");
        }

        return string.Join("; ", parts);
    }

    /// <summary>Constants that are assumed or overridden are highlighted.</summary>
    private static Table CreateConstantTable(Chip chip)
    {
        var table = ConsoleTables.Create("Constant", "Min", "Typ", "Max", "Origin");
        foreach (var constant in chip.Constants)
        {
            Color? colour = constant.Origin is ConstantOrigin.Assumed or ConstantOrigin.Override ? Color.Yellow : null;
            var note = constant.Note is null ? "" : $": {constant.Note}";
            table.AddColouredRow(
                colour,
                constant.Path,
                FormatLimit(constant, constant.Min),
                Engineering.Format(constant.Typ, constant.Dimension),
                FormatLimit(constant, constant.Max),
                $"{constant.Origin.Wire()}{note}");
        }

        return table;
    }

    /// <summary>A limit that equals the typical value is left blank.</summary>
    private static string FormatLimit(Constant constant, double limit) =>
        limit == constant.Typ ? "" : Engineering.Format(limit, constant.Dimension);
}
