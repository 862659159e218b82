using System.Text.Json;
using Twin.Tests.Support;

namespace Twin.Tests.Cli;

/// <summary><c>twin chips</c>, for built-in chips, a board's chip and a user's chip file.</summary>
public sealed class ChipsCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task It_lists_the_five_chips()
    {
        var json = await RunAsJsonAsync("chips");
        var table = await CliRun.RunAsync("chips");

        var names = json.GetProperty("chips").EnumerateArray().Select(chip => chip.GetProperty("name").GetString());
        Assert.Equal(["BD8113", "BD81A34", "BD81A44", "BD81A74", "BD9421"], names);
        Assert.Contains("BD9421", table.Output);
    }

    [Fact]
    public async Task A_constant_shows_its_limits_and_origin()
    {
        var run = await CliRun.RunAsync("chips", "bd81a74efv-m");

        Assert.Matches(@"protections\.led-short\.trips\.led-pin\.above +4\.2 V +4\.5 V +4\.8 V +datasheet", run.Output);
        Assert.Matches(@"converter\.gm +400 µS +assumed: as BD9421", run.Output);
    }

    [Fact]
    public async Task A_boards_override_is_shown_as_one()
    {
        var board = folder.Write("board.yaml", "{ base: bd81a74-reference, overrides: { converter.gm: 500uS } }");

        var chip = await RunAsJsonAsync("chips", "--board", board);

        var constants = chip.GetProperty("constants").EnumerateArray();
        var gm = constants.Single(constant => constant.GetProperty("path").ValueEquals("converter.gm"));
        Assert.Equal(500e-6, gm.GetProperty("typ").GetDouble());
        Assert.Equal("override", gm.GetProperty("origin").GetString());
    }

    [Fact]
    public async Task A_users_chip_file_is_shown_without_obeying_its_markup_or_escape_codes()
    {
        var text = File.ReadAllText(Repo.PathTo("Twin.Actors/Chips/BD8113.yaml"))
            .Replace("name: BD8113", "name: XY100")
            .Replace("assumed: as BD9421", "assumed: \"[red]mine\\e[2J\"");

        var run = await CliRun.RunAsync("chips", folder.Write("mine.yaml", text));

        Assert.StartsWith("XY100", run.Output);
        Assert.Contains("assumed: [red]mine", run.Output);
        Assert.DoesNotContain('\e', run.Output);
    }

    [Fact]
    public async Task A_misspelt_name_gets_the_nearest()
    {
        var run = await CliRun.RunAsync("chips", "BD9412");

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("did you mean 'BD9421'", run.Error);
    }

    private static async Task<JsonElement> RunAsJsonAsync(params string[] args)
    {
        var run = await CliRun.RunAsync([.. args, "--format", "json"]);
        return JsonElement.Parse(run.Output);
    }
}
