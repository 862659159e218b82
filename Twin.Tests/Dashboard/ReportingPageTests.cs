using System.Text.RegularExpressions;
using Twin.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Twin.Tests.Dashboard;

/// <summary>What a real unit's page says of how the unit reports.</summary>
[Collection(nameof(ChromiumFixture))]
public sealed class ReportingPageTests(ChromiumFixture chromium)
{
    [SkippableFact]
    public async Task A_real_units_page_shows_what_was_dropped_and_a_hint_about_polarity()
    {
        await using var service = await TestService.StartAsync(
            "groups: [{ name: bench, board: bd81a74-reference, count: 1, source: real, offline_after: 10min }]");
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        var gateway = await service.ConnectProbeAsync();
        await tab.GoToAsync("/units/bench-1");

        await gateway.PublishAsync(Topics.Telemetry("bench-1"), """{ "fail2": 1, "ambient": -127, "<b>rssi</b>": -61 }""");
        await gateway.PublishAsync(Topics.Telemetry("bench-1"), "Online");

        await Expect(tab.Page.Locator("[data-cause=unplugged]")).ToContainTextAsync(new Regex(@"ambient\s*1\s*-127"));
        await Expect(tab.Page.Locator("[data-cause=unknown-key]")).ToContainTextAsync("<b>rssi</b>");
        await Expect(tab.Page.Locator("[data-cause=refused]")).ToContainTextAsync("not valid JSON");
        await Expect(tab.Page.Locator("[data-hint]")).ToContainTextAsync("polarity");
        Assert.Empty(tab.Errors);
    }
}
