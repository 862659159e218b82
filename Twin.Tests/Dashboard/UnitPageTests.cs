using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Twin.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Twin.Tests.Dashboard;

/// <summary>A unit's page and its board's page, in a real browser.</summary>
[Collection(nameof(ChromiumFixture))]
public sealed class UnitPageTests(ChromiumFixture chromium)
{
    [SkippableFact]
    public async Task A_newcomer_finds_a_unit_shorts_two_LEDs_clears_the_fault_and_cycles_EN()
    {
        await using var service = await TestService.StartAsync();
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        var page = tab.Page;
        await tab.GoToAsync("/");
        await Expect(tab.Headline).ToHaveTextAsync("All 3 units are healthy");
        await page.GetByLabel("Find a unit").PressSequentiallyAsync("ter-2");
        await Expect(page).ToHaveURLAsync(new Regex(@"\?q=ter-2$"));
        await Expect(page.Locator(".tile")).ToHaveCountAsync(1);
        await page.Locator(".tile").ClickAsync();
        await Expect(tab.Headline).ToHaveTextAsync("cluster-2");
        await Expect(tab.LedString(3, "lit")).ToBeVisibleAsync();
        await Expect(tab.FailPin("FAIL2")).ToHaveTextAsync("FAIL2 released");

        await tab.Button("Channel 3").ClickAsync();
        await tab.Button("Short 2 LEDs").ClickAsync();

        await Expect(tab.LedString(3, "dark")).ToBeVisibleAsync();
        await Expect(tab.LedString(2, "lit")).ToBeVisibleAsync();
        await Expect(tab.FailPin("FAIL2")).ToHaveTextAsync("FAIL2 asserted");
        await Expect(tab.Panel("History"))
            .ToContainTextAsync("Channel 3 latched off: its pin stayed above 4.5 V for 32770 clocks");

        await tab.Button("Clear 2 LEDs shorted on channel 3").ClickAsync();

        await Expect(tab.Panel("Break it")).ToContainTextAsync("the chip keeps its latch");
        await Expect(tab.LedString(3, "dark")).ToBeVisibleAsync();

        await tab.Button("Cycle EN").ClickAsync();

        await Expect(tab.LedString(3, "lit")).ToBeVisibleAsync();
        await Expect(tab.FailPin("FAIL2")).ToHaveTextAsync("FAIL2 released");
        await Expect(page.Locator(".title .badge")).ToHaveTextAsync("OK");
        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task The_last_fault_is_replayed_zoomed_into_and_downloaded_as_a_scenario()
    {
        await using var service = await TestService.StartAsync();
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        var page = tab.Page;
        var panel = tab.Panel("The last fault, replayed");
        await tab.GoToAsync("/units/cluster-1");
        await Expect(page.Locator(".blocks")).ToContainTextAsync("running");
        await tab.Button("Short 2 LEDs").ClickAsync();

        // 32770 clocks at 300 kHz are 109.2 ms, and the pin takes a moment to rise.
        var failFallsMs = await page.WaitForFunctionAsync("""
            () => document.querySelector(".waveform .js-plotly-plot")?.data.filter(trace => trace.name === "FAIL2")
                .map(trace => trace.x[trace.y.indexOf(0)])[0]
            """);
        Assert.InRange(await failFallsMs.JsonValueAsync<double>(), 109.2, 110);

        // Plotly zooms when this rectangle over its plot is dragged across.
        var plotArea = panel.Locator(".nsewdrag").First;
        var drag = new LocatorDragToOptions
        {
            SourcePosition = new() { X = 100, Y = 20 },
            TargetPosition = new() { X = 160, Y = 20 },
            Force = true,
        };
        await plotArea.DragToAsync(plotArea, drag);
        await Expect(panel).ToContainTextAsync(new Regex(@"Sampled every \d+ ns"));

        var download = await page.RunAndWaitForDownloadAsync(() => page.GetByText("Download as a scenario").ClickAsync());
        using var folder = new TempFolder();
        await download.SaveAsAsync(folder.PathTo(download.SuggestedFilename));
        var replay = await CliRun.RunAsync("run", folder.PathTo("cluster-1.json"), "--format", "json");
        Assert.Equal(0, replay.ExitCode);
        Assert.Contains("\"protection\":\"led-short\"", replay.Output, StringComparison.Ordinal);
        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task A_stepped_unit_is_marked_advanced_and_replayed()
    {
        await using var service = await TestService.StartAsync(
            "groups: [{ name: bench, board: bd81a74-reference, clock: stepped }]");
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        var notice = tab.Page.Locator("[data-stepped]");
        await tab.GoToAsync("/units/bench-1");
        await tab.Button("Advance 100 ms").ClickAsync();
        await Expect(notice).ToContainTextAsync("t = 0.1 s");
        await tab.Button("Short 2 LEDs").ClickAsync();
        await Expect(tab.Panel("History")).ToContainTextAsync("LED short detected");

        await tab.Button("Until FAIL, or 1 s").ClickAsync();

        await Expect(notice).ToContainTextAsync("t = 0.209233334 s until it is advanced. FAIL1 reads high, and FAIL2 low.");
        await tab.Page.WaitForFunctionAsync("""
            () => document.querySelector(".waveform .js-plotly-plot")?.data.find(trace => trace.name === "FAIL2").x.at(-1) > 109
            """);
        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task Typed_inputs_reach_the_unit_a_counter_is_seen_to_fill_and_a_wrong_value_is_explained()
    {
        await using var service = await TestService.StartAsync(
            change: settings => settings with { Fleet = settings.Fleet with { Heartbeat = TimeSpan.FromHours(1) } });
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        var page = tab.Page;
        await tab.GoToAsync("/units/cluster-1");
        await Expect(page.Locator(".blocks")).ToContainTextAsync("running");

        await TypeAsync(page, "VCC", "12 ohm");
        await Expect(tab.Panel("Inputs").GetByRole(AriaRole.Alert)).ToContainTextAsync("VCC: '12 ohm'");
        await TypeAsync(page, "VCC", "13V5");
        await Expect(page.Locator(".power")).ToContainTextAsync("VCC 13.50 V");

        // With a time constant of 10 s the junction passes 40 °C within a few, and nothing else happens to the unit.
        await TypeAsync(page, "Ambient", "120");
        await Expect(page.Locator(".blocks")).ToContainTextAsync(new Regex(@"Tj ([4-9]\d|1\d\d) °C"));

        // At 0.1 % duty the count takes 109 s.
        await TypeAsync(page, "Duty", "0.1");
        await Expect(tab.LedString(1, "dim")).ToBeVisibleAsync();
        await tab.Button("Short 2 LEDs").ClickAsync();
        var counter = page.Locator(".protection.counting", new() { HasText = "LED short" });
        await Expect(counter).ToContainTextAsync("of 32770 clocks");
        await Expect(counter).Not.ToHaveTextAsync(await counter.TextContentAsync() ?? "");
        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task A_real_unit_shows_measured_beside_expected_and_its_diagnosis_and_has_no_controls()
    {
        await using var service = await TestService.StartAsync(
            "groups: [{ name: bench, board: bd81a74-reference, count: 1, source: real, offline_after: 10min }]");
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        var gateway = await service.ConnectProbeAsync();
        await tab.GoToAsync("/units/bench-1");
        await Expect(tab.Panel("Measured against expected")).ToContainTextAsync("Nothing has been measured yet");

        // Channel 2 opens after ten seconds, and the chip latches it off.
        var start = DateTime.UtcNow.AddSeconds(-20);
        foreach (var second in Enumerable.Range(0, 20))
        {
            var sample = CreateSample(start.AddSeconds(second), isChannel2Open: second >= 10);
            await gateway.PublishAsync(Topics.Telemetry("bench-1"), TwinJson.ToText(sample));
        }

        await Expect(tab.Page.Locator("[data-signal='channels.2.current']"))
            .ToHaveTextAsync(new Regex(@"0 mA\s*50 mA\s*Diverged"));
        await Expect(tab.Page.Locator("[data-signal=vout]")).ToContainTextAsync("Agrees");
        await Expect(tab.Panel("Diagnosis")).ToContainTextAsync("open string on channel 2");
        await Expect(tab.LedString(2, "dark")).ToBeVisibleAsync();
        await Expect(tab.Panel("Break it")).ToHaveCountAsync(0);
        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task A_units_board_has_its_design_check_and_its_FMEA()
    {
        await using var service = await TestService.StartAsync(
            "groups: [{ name: console, board: bd81a44-reference, count: 1 }]");
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        var page = tab.Page;
        await tab.GoToAsync("/units/console-1");

        await page.GetByText("Design check and FMEA").ClickAsync();
        await Expect(tab.Headline).ToHaveTextAsync("bd81a44-reference");
        await Expect(tab.Panel("Worked values")).ToContainTextAsync("300 kHz");
        await Expect(page.Locator("tr", new() { HasText = "run-wake" })).ToContainTextAsync("is clean in 9 runs");
        await page.GetByRole(AriaRole.Link, new() { Name = "FMEA" }).ClickAsync();
        await Expect(page.Locator("tr", new() { HasText = "1 LED shorted on channel 1" })).ToContainTextAsync("Unflagged");
        await Expect(page.Locator("tr", new() { HasText = "2 LEDs shorted on channel 1" })).ToContainTextAsync("FAIL2");
        await Expect(page.Locator("tr", new() { HasText = "c_ss shorted" })).ToContainTextAsync("power-up (dark)");

        await tab.GoToAsync("/boards/fleet.yaml");
        await Expect(page.Locator("main")).ToContainTextAsync("There is no such board.");
        await tab.GoToAsync("/units/nobody");
        await Expect(page.Locator("main")).ToContainTextAsync("The fleet has no such unit");
        Assert.Empty(tab.Errors);
    }

    private static TelemetrySample CreateSample(DateTime time, bool isChannel2Open)
    {
        var channel2 = isChannel2Open ? new ChannelSample(2, Current: 0) : LitChannel(2);
        return new TelemetrySample
        {
            Time = time,
            Vcc = 12,
            En = true,
            Fail1 = isChannel2Open,
            Fail2 = isChannel2Open,

            // 7 LEDs of 3.2 V, and 1 V on the pin.
            Vout = 23.4,
            Channels = [LitChannel(1), channel2, LitChannel(3), LitChannel(4)],
        };
    }

    private static ChannelSample LitChannel(int channel) => new(channel, Current: 0.05, Vpin: 1);

    private static async Task TypeAsync(IPage page, string label, string text)
    {
        var field = page.GetByLabel(label, new() { Exact = true });
        await field.FillAsync(text);
        await field.PressAsync("Enter");
    }
}
