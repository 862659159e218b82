using Microsoft.Playwright;
using Twin.Actors.Units;
using Twin.Host.Cli;
using Twin.Host.Formats.Waveforms;
using Twin.Tests.Support;

namespace Twin.Tests.Formats;

/// <summary>The files that <c>twin run --waveform</c> writes: CSV, VCD and the timing chart.</summary>
public sealed class WaveformTests : IDisposable
{
    private const string Scenario = """
        name: <script>alert(1)</script>
        board: bd81a74-reference
        duration: 300ms
        steps:
          - { at: 100ms, inject: { fault: led-short, channel: 3 } }
          - { at: 240ms, set: { vcc: 2V }, ramp: 10ms }
          - { at: 280ms, set: { en: false } }
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Csv_has_a_row_for_each_sample()
    {
        var path = await WriteWaveformAsync("out.csv", "--sample", "1ms");
        var rows = File.ReadAllLines(path).Select(line => line.Split(',')).ToList();

        Assert.Equal(["time", "vcc", "vout"], rows[0][..3]);
        Assert.Equal(302, rows.Count);
        var at220 = rows[0].Zip(rows[221]).ToDictionary(cell => cell.First, cell => double.Parse(cell.Second));
        Assert.Equal(
            (0.22, 12, 0, 1, 0),
            (at220["time"], at220["vcc"], at220["fail1"], at220["fail2"], at220["channels.3.current"]));
        Assert.Equal(23.4, at220["vout"], 0.1);
    }

    // The ramp of 1 V a millisecond passes 3.5 V at 248.5 ms.
    [Theory]
    [InlineData("out.csv")]
    [InlineData("out.vcd")]
    public async Task A_waveform_plays_back_in(string name) => await TestScenarios.AssertPassesAsync($$"""
        board: bd81a74-reference
        duration: 300ms
        steps: [{ at: 0, play: { file: '{{await WriteWaveformAsync(name)}}' } }]
        expect:
          - { event: { type: detected, protection: uvlo }, between: [248.4ms, 248.7ms] }
          - { state: { inputs.en: true }, at: 279.8ms }
          - { state: { inputs.en: false, vcc: [1.99V, 2.01V] }, at: 280.1ms }
        """);

    [Fact]
    public async Task Several_scenarios_get_a_file_each()
    {
        folder.Write("in/a.yaml", "{ board: bd9421-reference, duration: 1ms }");
        folder.Write("in/b.yaml", "{ board: bd8113-reference, duration: 1ms }");

        await CliRun.RunAsync("run", folder.PathTo("in"), "--waveform", folder.PathTo("out/w.html"));

        Assert.Equal(["w-a.html", "w-b.html"], Directory.GetFiles(folder.PathTo("out")).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void A_chart_keeps_a_spike_one_sample_wide()
    {
        var trace = new ChartTrace(sample => sample.Vout, bucketNs: 1000);
        for (var ns = 0; ns < 10_000; ns++)
        {
            trace.Add(SampleWithVout(ns, vout: ns == 4321 ? 40 : 20));
        }

        var points = trace.Finish();
        Assert.Contains(new TracePoint(4321, 40), points);
        Assert.InRange(points.Count, 10, 20);
    }

    [SkippableFact]
    public async Task The_page_is_self_contained_and_zooms()
    {
        var chromium = ExternalProgram.Require("chromium");
        var address = new Uri(await WriteWaveformAsync("out.html", "--sample", "200us")).AbsoluteUri;
        using var playwright = await Playwright.CreateAsync();
        await using var browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromium });
        var page = await browser.NewPageAsync();
        page.SetDefaultTimeout(60_000);
        List<string> requestsAndErrors = [];
        page.Request += (_, request) => requestsAndErrors.Add(request.Url);
        page.PageError += (_, error) => requestsAndErrors.Add(error);

        await page.GotoAsync(address);
        await page.Locator("#events tr", new() { HasText = "FAIL2 asserted" }).ClickAsync();

        Assert.Equal("<script>alert(1)</script>", await page.InnerTextAsync("h1"));
        Assert.Equal("LED short 109.23 ms", await page.InnerTextAsync(".delay span"));
        Assert.Contains("210 ms", await page.Locator(".axis span").AllInnerTextsAsync());
        Assert.Equal("low", await page.Locator(".lane", new() { HasText = "FAIL2" }).Locator("output").InnerTextAsync());

        // Zoom out, then drag across the start of the run.
        await page.ClickAsync("#whole");
        await page.Locator(".marks").DragToAsync(
            page.Locator(".marks"),
            new() { SourcePosition = new() { X = 1, Y = 200 }, TargetPosition = new() { X = 100, Y = 200 } });
        Assert.Contains("10 ms", await page.Locator(".axis span").AllInnerTextsAsync());

        // The page fetched nothing but itself, and its script threw nothing.
        Assert.Equal([address], requestsAndErrors);
    }

    private static WaveformSample SampleWithVout(long atNs, double vout) =>
        new(atNs, 0, vout, 0, 0, 0, 0, 0, true, true, null, null, []);

    /// <returns>The path of the file.</returns>
    private async Task<string> WriteWaveformAsync(string name, params string[] flags)
    {
        var run =
            await CliRun.RunAsync(["run", folder.Write("scenario.yaml", Scenario), "--waveform", folder.PathTo(name), .. flags]);
        Assert.Equal((ExitCode.Ok, ""), (run.ExitCode, run.Error));
        return folder.PathTo(name);
    }
}
