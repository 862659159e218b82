using System.Text;
using Twin.Actors.Chips;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Readers.Chips;

namespace Twin.Actors;

/// <summary>A board and its chip, read and checked. It never changes, so any number of units and threads can share one.</summary>
public sealed class BoardDesign
{
    private BoardDesign(BoardModel model) => Model = model;

    /// <summary>The names of the built-in boards, such as <c>bd81a74-reference</c>.</summary>
    public static ImmutableArray<string> ReferenceNames => BoardFile.BuiltInNames;

    /// <summary>The board's own name, or else that of its file or its chip.</summary>
    public string Name => Model.Name;

    /// <summary>The board's LEDs and parts.</summary>
    public Board Board => Model.Board;

    internal BoardModel Model { get; }

    /// <summary>Loads a built-in board, or a board's YAML or JSON file.</summary>
    /// <param name="nameOrPath">One of <see cref="ReferenceNames"/>, or a path from the current folder.</param>
    /// <exception cref="ArgumentException">The board is missing or wrong. The message gives the line and key.</exception>
    public static BoardDesign Load(string nameOrPath)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(nameOrPath);
        return Read(() => BoardFile.Load(nameOrPath));
    }

    /// <summary>Reads a board from the text of a board file. A path in it starts from the current folder.</summary>
    /// <param name="yaml">A whole board, or changes to one: <c>{ base: bd81a74-reference, parts: { r_rt: 18k } }</c>.</param>
    /// <exception cref="ArgumentException">The board is wrong. The message gives the line and key.</exception>
    public static BoardDesign Parse(string yaml)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(yaml);
        return Read(() => BoardFile.Read(Document.Parse(yaml, "board"), folder: ""));
    }

    /// <summary>
    /// Checks a board that was put together in code. The record has no place for a chip's overrides, or for the LEDs' curve,
    /// warming and life; give those as text to <see cref="Parse"/>.
    /// </summary>
    /// <param name="board">Its chip is a built-in one's name or ordering code, or the path of a chip file.</param>
    /// <exception cref="ArgumentException">The board is wrong. The message gives the key.</exception>
    public static BoardDesign From(Board board)
    {
        ArgumentNullException.ThrowIfNull(board);

        // The board is written out and read back, so that it meets the same checks as a file does.
        return Read(() => BoardFile.Read(Document.FromJson(WriteAsFile(board)), folder: null));
    }

    /// <summary>The board's <see cref="Name"/>.</summary>
    public override string ToString() => Name;

    private static byte[] WriteAsFile(Board board)
    {
        var chip = ChipFile.Read(new Scalar(new SourcePosition(file: null, line: 0, key: "chip"), board.Chip), folder: "");
        var parts = board.Parts;
        if (board.RClByChannel is [var first, ..])
        {
            parts = parts.SetItem(Part.RCl, first);
        }

        var whole = board with { Package = board.Package ?? chip.OrderedPackage?.Name, Parts = parts };
        var model = new BoardModel(chip.Chip.Name, whole, chip.Chip, Source: "");
        return Encoding.UTF8.GetBytes(BoardWriter.Write(model, chip, overrides: null));
    }

    private static BoardDesign Read(Func<BoardModel> read)
    {
        try
        {
            return new BoardDesign(read());
        }
        catch (InputException problem)
        {
            throw new ArgumentException(problem.Message, problem.InnerException);
        }
    }
}
