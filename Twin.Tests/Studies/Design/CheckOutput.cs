using System.Text.Json;
using Twin.Tests.Support;

namespace Twin.Tests.Studies.Design;

/// <summary>The exit code and output of <c>twin check --format json</c>.</summary>
internal sealed record CheckOutput(int ExitCode, JsonElement Json)
{
    private IEnumerable<JsonElement> Rules => Json.GetProperty("rules").EnumerateArray();

    /// <summary>Does the arithmetic for a chip's reference board.</summary>
    /// <param name="changes">Keys that replace the board's, in YAML.</param>
    public static Task<CheckOutput> RunAsync(string chip, string changes = "") => RunOnBaseAsync($"{chip}-reference", changes);

    /// <param name="baseBoard">A built-in board's name, or a board file's path.</param>
    public static Task<CheckOutput> RunOnBaseAsync(string baseBoard, string changes) =>
        RunWithFlagsAsync(baseBoard, changes, "--no-runs");

    /// <summary>The whole check of a chip's reference board.</summary>
    public static Task<CheckOutput> RunWholeAsync(string chip, string changes = "", params string[] flags) =>
        RunWithFlagsAsync($"{chip}-reference", changes, flags);

    private static async Task<CheckOutput> RunWithFlagsAsync(string baseBoard, string changes, params string[] flags)
    {
        using var folder = new TempFolder();
        var board = folder.Write("board.yaml", $"{{ base: {baseBoard}, {changes} }}");
        var run = await CliRun.RunAsync(["check", board, "--format", "json", .. flags]);
        Assert.Equal("", run.Error);
        return new CheckOutput(run.ExitCode, JsonSerializer.Deserialize<JsonElement>(run.Output));
    }

    public double GetValue(string name) => Json.GetProperty("values").GetProperty(name).GetDouble();

    public bool HasValue(string name) => Json.GetProperty("values").TryGetProperty(name, out _);

    public JsonElement GetRule(string name) => Rules.Single(rule => rule.GetProperty("rule").GetString() == name);

    public string GetStatus(string rule) => GetRule(rule).GetProperty("status").ToString();

    public string GetMessage(string rule) => GetRule(rule).GetProperty("message").ToString();

    public string[] ListRulesWithStatus(string status)
    {
        var rules = Rules.Where(rule => rule.GetProperty("status").ValueEquals(status));
        return [.. rules.Select(rule => rule.GetProperty("rule").ToString())];
    }
}
