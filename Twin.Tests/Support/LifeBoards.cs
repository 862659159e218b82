using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;

namespace Twin.Tests.Support;

/// <summary>Boards with the rows of the worked example in docs/life.md.</summary>
internal static class LifeBoards
{
    public const string Rows = "[{ at: 105C, alpha: 1.32266e-5, b: 0.966958 }, { at: 85C, alpha: 7.2798e-6, b: 1.021335 }]";

    /// <summary>The board as it reads back from what is stored.</summary>
    public static BoardModel Read(string rows = Rows, string name = "bd81a74-reference", double theta = 0)
    {
        var yaml = $"{{ base: {name}, leds: {{ theta: {theta}, life: {rows} }} }}";
        return BoardFile.FromSource(BoardFile.Read(Document.Parse(yaml, "board.yaml"), folder: null).Source);
    }
}
