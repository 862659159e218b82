using Twin.Tests.Http;
using Twin.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Twin.Tests.Dashboard;

/// <summary>The charts of history, in a real browser.</summary>
[Collection(nameof(ChromiumFixture))]
public sealed class HistoryChartTests(ChromiumFixture chromium)
{
    private const string Traces = """(document.querySelector(".over-time .js-plotly-plot")?.data ?? [])""";

    [SkippableFact]
    public async Task A_real_unit_is_drawn_against_its_band_with_its_events_and_can_be_zoomed()
    {
        await using var service = await TestService.StartAsync(ApiCalls.MixedFleet);
        var start = DateTime.UtcNow.AddMinutes(-50);

        // A sample each minute, with one spike of VOUT, and FAIL2 from the 40th.
        var samples = Enumerable.Range(0, 50).Select(minute => new TelemetrySample
        {
            Time = start.AddMinutes(minute),
            Vcc = 12,
            En = true,
            Vout = minute == 20 ? 29 : 23.4,
            Fail2 = minute >= 40,
        });
        await service.Http.CallAsync("POST units/field-1/telemetry", TwinJson.ToText(samples));
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        await tab.GoToAsync("/units/field-1");
        var panel = tab.Panel("Over time");

        await panel.GetByLabel("Signal").SelectOptionAsync("vout");

        await WaitForTraceAsync(tab, """trace.name === "Measured" && trace.y.includes(29)""");
        await WaitForTraceAsync(tab, """trace.name === "Expected band" && trace.y.some(volts => volts > 23.4)""");
        await WaitForTraceAsync(tab, """trace.name === "Events" && trace.text.includes("FAIL2 asserted")""");
        await Expect(panel).ToContainTextAsync("A point every 5 s");

        await panel.Locator(".chart").ScrollIntoViewIfNeededAsync();
        var box = await panel.Locator(".chart").BoundingBoxAsync() ?? throw new InvalidOperationException("No chart is shown.");
        var y = box.Y + (box.Height / 2);
        await tab.Page.Mouse.MoveAsync(box.X + (box.Width * 0.4f), y);
        await tab.Page.Mouse.DownAsync();
        await tab.Page.Mouse.MoveAsync(box.X + (box.Width * 0.6f), y, new() { Steps = 5 });
        await tab.Page.Mouse.UpAsync();

        // A fifth of an hour in at most 1,000 points.
        await Expect(panel).ToContainTextAsync("A point every 1 s");

        await tab.Button("Hour").ClickAsync();

        await Expect(panel).ToContainTextAsync("A point every 5 s");
        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task The_fleet_page_keeps_its_FAILs_over_a_restart_and_draws_its_health()
    {
        using var folder = new TempFolder();
        Task<TestService> StartAsync() => TestService.StartAsync(
            TestService.SmallFleet,
            settings => settings with { Storage = settings.Storage with { DataFolder = folder.PathTo("data") } });

        await using (var before = await StartAsync())
        {
            var probe = await before.ConnectProbeAsync(Topics.Events("cluster-2", "fail"));
            const string ShortLeds = """{ "inject": { "fault": "led-short", "channel": 3 } }""";
            await before.Http.CallAsync("POST units/cluster-2/commands", ShortLeds);
            await probe.WaitForEventAsync<FailChanged>();
        }

        await using var service = await StartAsync();
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        await tab.GoToAsync("/");

        await Expect(tab.Panel("FAIL events")).ToContainTextAsync("FAIL2 asserted (LED short on channel 3)");
        await tab.Page.WaitForFunctionAsync("""
            () => document.querySelector(".health-over-time .js-plotly-plot")?.data
                ?.some(trace => trace.name === "Degraded" && trace.y.includes(1))
            """);
    }

    private static async Task WaitForTraceAsync(DashboardTab tab, string condition) =>
        await tab.Page.WaitForFunctionAsync($"() => {Traces}.some(trace => {condition})");
}
