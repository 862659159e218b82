using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Twin.Host.Cli;
using Twin.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Twin.Tests.Dashboard;

/// <summary>The fleet page and the frame round it, in a real browser.</summary>
[Collection(nameof(ChromiumFixture))]
public sealed class FleetPageTests(ChromiumFixture chromium)
{
    private const string OpenStringCommand = """{ "inject": { "fault": "led-open", "channel": 2 } }""";

    [SkippableFact]
    public async Task A_fault_sent_by_MQTT_appears_without_a_reload_and_its_alarm_is_acknowledged()
    {
        await using var service = await TestService.StartAsync();
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        var page = tab.Page;
        await tab.GoToAsync("/");
        await Expect(tab.Headline).ToHaveTextAsync("All 3 units are healthy");
        var pageLoads = 0;
        page.Load += (_, _) => pageLoads++;

        var probe = await service.ConnectProbeAsync();
        await probe.SendCommandAsync("cluster-3", OpenStringCommand);

        await Expect(tab.Headline).ToHaveTextAsync("1 of 3 units needs attention");
        await Expect(page.Locator(".units tbody tr").First)
            .ToContainTextAsync(new Regex(@"cluster-3\s*Degraded\s*LED open on channel 2"));
        await Expect(tab.Panel("FAIL events")).ToContainTextAsync("FAIL2 asserted (LED open on channel 2)");
        await Expect(tab.Panel("Faults by protection").Locator(".legend")).ToContainTextAsync("LED open");

        await page.Locator(".tally.degraded").ClickAsync();
        await Expect(page).ToHaveURLAsync(new Regex(@"\?health=degraded$"));
        await Expect(page.Locator(".tile")).ToHaveCountAsync(1);

        await page.GetByRole(AriaRole.Link, new() { Name = "Alarms 1 not acknowledged" }).ClickAsync();
        await Expect(page.Locator(".alarms")).ToContainTextAsync("LED open on channel 2");
        await tab.Button("Acknowledge cluster-3").ClickAsync();
        await Expect(page.Locator(".alarms tbody tr")).ToContainTextAsync(new Regex(@"Active\s*by operator"));
        await Expect(page.Locator(".count")).ToHaveCountAsync(0);
        Assert.Equal(0, pageLoads);
        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task A_label_that_holds_HTML_shows_as_text()
    {
        const string Html = "<img src=x onerror=alert(1)><b>bold</b>";
        await using var service = await TestService.StartAsync(
            $$"""groups: [{ name: cluster, board: bd81a74-reference, count: 1, labels: { site: "{{Html}}" } }]""");
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        var page = tab.Page;

        await tab.GoToAsync("/units/cluster-1");
        await Expect(page.Locator(".heading .tag")).ToHaveTextAsync($"site: {Html}");
        await page.Locator(".heading .tag").ClickAsync();
        await Expect(page.Locator(".filters .tag")).ToHaveTextAsync($"site={Html}");
        await Expect(page.Locator(".labels .tag")).ToHaveTextAsync(Html);

        await Expect(page.Locator("main img")).ToHaveCountAsync(0);
        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task A_large_fleet_is_a_canvas_and_a_paged_table_that_the_keyboard_can_work()
    {
        await using var service = await TestService.StartAsync(
            "groups: [{ name: cluster, board: bd81a74-reference, count: 120 }]");
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        var page = tab.Page;

        await tab.GoToAsync("/?page=99&health=nonsense");
        await Expect(tab.Panel("Units")).ToContainTextAsync("101 to 120 of 120");
        await tab.Button("Previous").PressAsync("Enter");
        await Expect(page.Locator(".units tbody th").First).ToHaveTextAsync("cluster-76");

        var map = page.Locator("canvas[data-units='120']");
        await map.PressAsync("ArrowRight");
        await map.PressAsync("ArrowRight");
        await Expect(page.Locator(".map p")).ToContainTextAsync("cluster-2");
        await map.PressAsync("Enter");
        await Expect(tab.Headline).ToHaveTextAsync("cluster-2");
        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task The_demo_has_all_five_chips_some_faults_and_a_stand_in_and_every_page_fits_a_phone()
    {
        await using var service = await TestService.StartAsync(
            null,
            settings => settings with
            {
                IsDemo = true,
                Fleet = settings.Fleet with { Units = ServeCommand.LoadDemoFleet().Units },
            });
        var phone = new BrowserNewContextOptions { ViewportSize = new() { Width = 360, Height = 740 } };
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl, phone);
        var page = tab.Page;

        await tab.GoToAsync("/");
        await Expect(page.GetByLabel("Chip").Locator("option"))
            .ToHaveTextAsync(["Any chip", "BD8113", "BD81A34", "BD81A44", "BD81A74", "BD9421"]);
        await Expect(page.Locator(".tile.degraded", new() { HasText = "head-up-1" })).ToContainTextAsync("LED open on channel 2");
        await Expect(page.Locator(".tile.failed", new() { HasText = "rear-seat-1" })).ToContainTextAsync("SCP");
        await Expect(page.Locator(".tile", new() { HasText = "bench-1" })).ToContainTextAsync("Stand-in");
        await page.GetByLabel("Switch between light and dark").ClickAsync();

        string[] paths = ["/", "/units/kiosk-1", "/units/bench-1", "/alarms", "/boards", "/boards/bd9421-reference"];
        foreach (var path in paths)
        {
            await tab.GoToAsync(path);
            await Expect(page.Locator("html")).ToHaveCSSAsync("color-scheme", "dark");
            var contentWidth = await page.EvaluateAsync<int>("document.documentElement.scrollWidth");
            Assert.Equal((path, 360), (path, contentWidth));
        }

        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task A_lost_broker_and_a_lost_service_are_each_announced()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using var service = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        var notice = tab.Page.GetByRole(AriaRole.Alert);
        await tab.GoToAsync("/");
        await Expect(tab.Headline).ToHaveTextAsync("All 3 units are healthy");

        await broker.StopAsync();
        await Expect(notice).ToContainTextAsync("The MQTT broker is out of reach");
        await broker.ResumeAsync();
        await Expect(notice).ToHaveCountAsync(0);
        Assert.Empty(tab.Errors);

        await service.StopAsync();
        await Expect(notice).ToContainTextAsync("The connection to the service is lost");
        await Expect(notice).ToHaveCSSAsync("background-color", "rgb(196, 37, 48)");
    }
}
