using Spectre.Console;
using Spectre.Console.Rendering;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Cli.Design;

/// <summary>
/// Tables whose cells are plain text, so that nothing in a user's file is taken for markup or obeyed by a terminal.
/// </summary>
internal static class ConsoleTables
{
    private const int MaxCellLength = 1000;

    public static Table Of(params string[] headers) => new Table().Border(TableBorder.Simple).AddColumns(
        [.. headers.Select(header => new TableColumn(new Text(header, new Style(decoration: Decoration.Bold))))]);

    public static void Row(this Table table, Color? colour, params string[] cells) =>
        table.AddRow(cells.Select(IRenderable (cell) => new Text(Spelling.Printable(cell, MaxCellLength), new Style(colour))));

    public static void Row(this Table table, params string[] cells) => table.Row(null, cells);

    public static void Say(this IAnsiConsole screen, string text) => screen.WriteLine(Spelling.Printable(text, MaxCellLength));
}
