using Twin.Actors.Chips;
using Twin.Host.Files;

namespace Twin.Tests.Files;

public sealed class ChipFileTests
{
    [Fact]
    public void Each_reference_board_reads_back_from_its_source()
    {
        Assert.Equal(5, BoardFile.BuiltInNames.Length);
        foreach (var model in BoardFile.BuiltInNames.Select(BoardFile.Load))
        {
            var again = BoardFile.FromSource(model.Source);
            Assert.Equal(model.Source, again.Source);
            Assert.Equal(model.Chip.Constants.ToList(), again.Chip.Constants.ToList());
        }

        Assert.Equal(27_000, BoardFile.Load("bd81a74-reference").Value(Part.RRt));
        Assert.Equal(1.7, ChipFile.Load("bd81a34").ThresholdOf(Protection.LedOpen, Pin.OvpPin)?.Level?.Typ);
        Assert.Equal(2, CommandReader.Read("""{"inject":{"fault":"led-short","channel":1},"for":"100ms"}"""u8).Inject?.Leds);
    }
}
