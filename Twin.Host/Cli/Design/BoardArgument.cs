using System.CommandLine;
using Twin.Actors.Readers.Boards;

namespace Twin.Host.Cli.Design;

/// <summary>The <c>BOARD</c> argument of <c>check</c>, <c>fmea</c> and <c>diagnose</c>.</summary>
internal sealed class BoardArgument : Argument<string>
{
    public BoardArgument()
        : base("BOARD")
    {
        Description = $"A board's file, or one of {string.Join(", ", BoardFile.BuiltInNames)}";
    }
}
