using System.Text.Json;
using Twin.Tests.Support;

namespace Twin.Tests.Cli;

public sealed class ChipsCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task It_lists_the_five_chips()
    {
        var chips = (await Json("chips")).GetProperty("chips").EnumerateArray();

        Assert.Equal(["BD8113", "BD81A34", "BD81A44", "BD81A74", "BD9421"], chips.Select(chip => chip.GetProperty("name").GetString()));
        Assert.Contains("BD9421", (await CliRun.Of("chips")).Output);
    }

    [Fact]
    public async Task A_constant_shows_its_limits_and_origin()
    {
        var table = (await CliRun.Of("chips", "bd81a74efv-m")).Output;

        Assert.Matches(@"protections\.led-short\.trips\.led-pin\.above +4\.2 V +4\.5 V +4\.8 V +datasheet", table);
        Assert.Matches(@"converter\.gm +400 µS +assumed: as BD9421", table);
    }

    [Fact]
    public async Task A_boards_override_is_shown_as_one()
    {
        var board = folder.Write("board.yaml", "{ base: bd81a74-reference, overrides: { converter.gm: 500uS } }");

        var gm = (await Json("chips", "--board", board)).GetProperty("constants").EnumerateArray()
            .Single(constant => constant.GetProperty("path").ValueEquals("converter.gm"));

        Assert.Equal((500e-6, "override"), (gm.GetProperty("typ").GetDouble(), gm.GetProperty("origin").GetString()));
    }

    [Fact]
    public async Task A_users_chip_file_is_shown_and_its_words_stay_text()
    {
        var text = File.ReadAllText(Repo.PathTo("Twin.Actors/Chips/BD8113.yaml"))
            .Replace("name: BD8113", "name: XY100")
            .Replace("assumed: as BD9421", "assumed: \"[red]mine\\e[2J\"");

        var run = await CliRun.Of("chips", folder.Write("mine.yaml", text));

        Assert.StartsWith("XY100", run.Output);
        Assert.Contains("assumed: [red]mine", run.Output);
        Assert.DoesNotContain('\e', run.Output);
    }

    [Fact]
    public async Task A_misspelt_name_gets_the_nearest()
    {
        var run = await CliRun.Of("chips", "BD9412");

        Assert.Equal(2, run.Exit);
        Assert.Contains("did you mean 'BD9421'", run.Error);
    }

    private static async Task<JsonElement> Json(params string[] args) =>
        JsonSerializer.Deserialize<JsonElement>((await CliRun.Of([.. args, "--format", "json"])).Output);
}
