using Spectre.Console;
using Spectre.Console.Rendering;

namespace Twin.Host.Cli;

/// <summary>
/// Tables and lines of plain text. Nothing from a user's file is read as Spectre's markup or as a terminal's escape code.
/// </summary>
internal static class ConsoleTables
{
    private const int MaxTextLength = 1000;

    public static Table Create(params string[] headers)
    {
        var bold = new Style(decoration: Decoration.Bold);
        var columns = headers.Select(header => new TableColumn(new Text(header, bold)));
        return new Table().Border(TableBorder.Simple).AddColumns([.. columns]);
    }

    public static void AddPlainRow(this Table table, params string[] cells) => table.AddColouredRow(colour: null, cells);

    /// <param name="colour">Null for the terminal's own.</param>
    public static void AddColouredRow(this Table table, Color? colour, params string[] cells)
    {
        var style = new Style(colour);
        table.AddRow(cells.Select(IRenderable (cell) => new Text(Spelling.Printable(cell, MaxTextLength), style)));
    }

    public static void WritePlainLine(this IAnsiConsole screen, string text) =>
        screen.WriteLine(Spelling.Printable(text, MaxTextLength));
}
