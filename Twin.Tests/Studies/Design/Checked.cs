using System.Text.Json;
using Twin.Tests.Support;

namespace Twin.Tests.Studies.Design;

/// <summary>What <c>twin check --format json</c> says of a reference board with some keys changed.</summary>
internal sealed record Checked(int Exit, JsonElement Json)
{
    public IEnumerable<JsonElement> Rules => Json.GetProperty("rules").EnumerateArray();

    public double this[string value] => Json.GetProperty("values").GetProperty(value).GetDouble();

    public static async Task<Checked> Of(string chip, string changes = "")
    {
        using var folder = new TempFolder();
        var board = folder.Write("board.yaml", $"{{ base: {chip}-reference, {changes} }}");
        var run = await CliRun.Of("check", board, "--format", "json");
        Assert.Equal("", run.Error);
        return new Checked(run.Exit, JsonSerializer.Deserialize<JsonElement>(run.Output));
    }

    public bool Has(string value) => Json.GetProperty("values").TryGetProperty(value, out _);

    public JsonElement Rule(string name) => Rules.Single(rule => rule.GetProperty("rule").GetString() == name);

    public string Status(string rule) => Rule(rule).GetProperty("status").ToString();

    public string Message(string rule) => Rule(rule).GetProperty("message").ToString();

    public string[] With(string status) =>
        [.. Rules.Where(rule => rule.GetProperty("status").ValueEquals(status))
            .Select(rule => rule.GetProperty("rule").ToString())];
}
