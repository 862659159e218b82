using Twin.Actors;
using Twin.Tests.Support;

namespace Twin.Tests.Embedding;

public sealed class BoardDesignTests
{
    private static readonly Board Reference = BoardDesign.Load("bd81a74-reference").Board;

    public static TheoryData<string> ReferenceNames { get; } = [.. BoardDesign.ReferenceNames];

    [Theory]
    [MemberData(nameof(ReferenceNames))]
    public void A_record_gives_back_the_board_that_it_came_from(string name)
    {
        var board = BoardDesign.Load(name).Board;

        Assert.Equivalent(board, BoardDesign.From(board).Board, strict: true);
    }

    [Fact]
    public void A_file_text_and_a_record_give_the_same_current()
    {
        const string Yaml = "base: bd81a74-reference\nparts: { r_iset: 62.5k }";
        using var folder = new TempFolder();
        BoardDesign[] designs =
        [
            BoardDesign.Load(folder.Write("panel.yaml", Yaml)),
            BoardDesign.Parse(Yaml),
            BoardDesign.From(Reference with { Parts = Reference.Parts.SetItem(Part.RIset, 62_500) }),
        ];

        Assert.Equal("panel", designs[0].Name);
        Assert.All(designs, design =>
        {
            using var unit = new BacklightUnit(design);
            unit.Advance(TimeSpan.FromMilliseconds(100));
            Assert.Equal(5000 / 62_500.0, unit.State.Channels[0].Current ?? 0, tolerance: 1e-4);
        });
    }

    [Fact]
    public void A_record_may_name_its_chip_by_an_ordering_code()
    {
        var design = BoardDesign.From(Reference with { Chip = "BD81A74MUV-M", Package = null });

        Assert.Equal("VQFN28SV5050", design.Board.Package);
    }

    [Fact]
    public void A_wrong_board_is_refused_with_the_place_and_the_cause()
    {
        AssertRefused("bd81a74-reference", () => BoardDesign.Load("bd81a74-referense"));
        AssertRefused("no such file as 'missing.yaml'", () => BoardDesign.Load("missing.yaml"));
        AssertRefused("board:2: parts.r_iset:", () => BoardDesign.Parse("base: bd81a74-reference\nparts: { r_iset: -1 }"));
        AssertRefused("chip: 'BD0000'", () => BoardDesign.From(Reference with { Chip = "BD0000" }));
        AssertRefused("leds.strings:", () => BoardDesign.From(Reference with { Leds = new Leds(7, Strings: 5, 3.2) }));
        AssertRefused("leds.vf:", () => BoardDesign.From(Reference with { Leds = new Leds(7, 4, Vf: double.NaN) }));
        AssertRefused("r_rt", () => BoardDesign.From(Reference with { Parts = Reference.Parts.Remove(Part.RRt) }));
    }

    private static void AssertRefused(string expected, Func<BoardDesign> load) =>
        Assert.Contains(expected, Assert.Throws<ArgumentException>(load).Message);
}
