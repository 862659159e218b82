using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Tests.Support;

namespace Twin.Tests.Formats;

/// <summary>Reading boards: bases, overrides, paths, and the errors for mistakes.</summary>
public sealed class BoardFileTests
{
    private const string LedShortLevelPath = "protections.led-short.trips.led-pin.above";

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
    }

    [Fact]
    public void A_base_is_merged_key_by_key()
    {
        var model = Read(
            "{ base: bd81a74-reference, leds: { strings: 3 }, parts: { r_rt: 3k9, c_sscg: null }, supply: { nominal: 24V } }");

        Assert.Equal(new Leds(7, 3, 3.2, 0.1), model.Board.Leds);
        Assert.Equal(
            (3900, 100e3, null), (model.GetPartValue(Part.RRt), model.GetPartValue(Part.RIset), model.GetPartValue(Part.CSscg)));
        Assert.Equal(new Envelope(9, 24, 24), model.Board.Supply);
    }

    [Fact]
    public void An_ordering_code_picks_the_package() =>
        Assert.Equal(31.5, Read("{ base: bd81a74-reference, chip: BD81A74MUV-M }").PackageThetaJa.Typ);

    [Fact]
    public void Each_channel_can_have_its_own_r_cl()
    {
        var model = BoardFile.FromSource(Read("{ base: bd9421-reference, parts: { r_cl: [1, 2, 3, 4, 5, 6] } }").Source);

        Assert.Equal(5, model.GetPartValue(Part.RCl, channel: 5));
    }

    [Theory]
    [InlineData($"{{ {LedShortLevelPath}: 3.9V }}", 3.9, 3.9)]
    [InlineData("{ led-short: { trips: { led-pin: { above: 3.9V } } } }", 3.9, 3.9)]
    [InlineData($"{{ {LedShortLevelPath}.typ: 4.3V }}", 4.2, 4.3)]
    public void An_override_replaces_a_constant_and_survives_storage(string overrides, double min, double typ)
    {
        var stored = BoardFile.FromSource(Read($"{{ base: bd81a74-reference, overrides: {overrides} }}").Source);

        var level = stored.Chip.Constants.Single(constant => constant.Path == LedShortLevelPath);
        Assert.Equal((min, typ, ConstantOrigin.Override), (level.Min, level.Typ, level.Origin));
    }

    [Fact]
    public void Paths_start_from_the_file_that_names_them_and_the_source_needs_none()
    {
        // The folder is gone by the time that the source is read back.
        string source;
        using (var folder = new TempFolder())
        {
            var chip = File.ReadAllText(Repo.PathTo("Twin.Actors/Chips/BD81A74.yaml"));
            folder.Write("parts/chip.yaml", chip.Replace("name: BD81A74", "name: X1"));
            folder.Write("parts/base.yaml", "{ base: bd81a74-reference, chip: chip.yaml }");
            var path = folder.Write("mine.yaml", @"base: parts\base.yaml");
            source = BoardFile.Load(path).Source;
        }

        var stored = BoardFile.FromSource(source);

        Assert.Equal(("mine", "X1"), (stored.Name, stored.Chip.Name));
    }

    [Fact]
    public void A_board_that_is_its_own_base_is_refused()
    {
        using var folder = new TempFolder();

        InputAssert.IsRefused(
            () => BoardFile.Load(folder.Write("loop.yaml", "base: loop.yaml")), "loop.yaml:1: base:", "its own base");
    }

    [Fact]
    public void With_no_folder_a_path_is_refused_though_the_file_is_there()
    {
        using var folder = new TempFolder();
        var path = folder.Write("board.yaml", "base: bd81a74-reference");
        string[] boards = [$"'{path}'", $"base: '{path}'", $"{{ base: bd81a74-reference, chip: '{path}' }}"];

        foreach (var text in boards)
        {
            InputAssert.IsRefused(() => Read(text), "paths are refused");
        }
    }

    [Fact]
    public void A_part_outside_the_recommended_range_is_accepted() =>
        Assert.Equal(1e-9, Read("{ base: bd81a74-reference, parts: { c_ss: 1n } }").GetPartValue(Part.CSs));

    [Theory]
    [InlineData("parts: { r_isett: 100k }", "parts.r_isett: unknown key; did you mean 'r_iset'?")]
    [InlineData("parts: { c_ss: 10k ohm }", "parts.c_ss: '10k ohm' has the wrong unit")]
    [InlineData("parts: { c_out: -4u }", "parts.c_out: '-4u' is not possible")]
    [InlineData("parts: { c_out: 4,7u }", "parts.7u: unknown key; inside { } a comma ends a value")]
    [InlineData("parts: { l: null }", "parts: BD81A74 also needs l")]
    [InlineData("topolgy: boost", "topolgy: unknown key; did you mean 'topology'?")]
    [InlineData("topology: bost", "topology: 'bost' is not known; did you mean 'boost'?")]
    [InlineData("chip: BD81A47", "chip: 'BD81A47' is no built-in chip; did you mean")]
    [InlineData("package: SOP24", "package: BD81A74 has no package 'SOP24'")]
    [InlineData("leds: { strings: 5 }", "leds.strings: BD81A74 has 4 channels")]
    [InlineData("leds: { series: 0 }", "leds.series: expected a whole number from 1")]
    [InlineData("straps: { shdeten: high }", "straps.shdeten: BD81A74 has no such pin")]
    [InlineData("supply: { min: 16V, max: 9V }", "supply: min, nominal and max must not fall")]
    [InlineData(
        "design: { efficiency: 80 }", "design.efficiency: '80' is not possible; it must be from 1 % to 100 %. Did you mean 80%?")]
    [InlineData("overrides: { converter.lsdett: 1V }", "overrides.converter.lsdett: unknown key; did you mean 'lsdet'?")]
    [InlineData(
        "overrides: { convertor.lsdet: 1V }",
        "overrides.convertor.lsdet: the chip has no such constant; did you mean 'converter.lsdet'?")]
    public void A_mistake_is_refused_with_its_line_and_key(string line, string message) =>
        InputAssert.IsRefused(() => Read($"base: bd81a74-reference\n{line}"), $"board.yaml:2: {message}");

    private static BoardModel Read(string yaml) => BoardFile.Read(Document.Parse(yaml, "board.yaml"), folder: null);
}
