using System.Net;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Twin.Host.ReadModel;
using Twin.Tests.Support;

using static Microsoft.Playwright.Assertions;

namespace Twin.Tests.Dashboard;

/// <summary>Who needs service first, on the pages and over HTTP.</summary>
[Collection(nameof(ChromiumFixture))]
public sealed class LifePageTests(ChromiumFixture chromium)
{
    private const string Fleet = """
        groups:
          - { name: bare, count: 1, board: bd81a74-reference }
          - { name: good, count: 1, board: { base: bd81a74-reference, leds: { life: [{ at: 85C, l70: 50000h }] } } }
          - { name: poor, count: 1, board: { base: bd81a74-reference, leds: { life: [{ at: 85C, l70: 9000h }] } } }
        """;

    [SkippableFact]
    public async Task The_table_sorts_by_service_and_a_units_page_shows_its_life()
    {
        await using var service = await TestService.StartAsync(Fleet);
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        await tab.GoToAsync("/");

        await tab.Page.GetByRole(AriaRole.Link, new() { Name = "Sort by service" }).ClickAsync();
        await Expect(tab.Page.Locator(".units tbody th")).ToHaveTextAsync(["poor-1", "good-1", "bare-1"]);
        await tab.GoToAsync("/units/poor-1");

        await Expect(tab.Panel("LED life")).ToContainTextAsync(new Regex(@"Light left\s*100.0 %\s*Hours to L70\s*9,000 h"));
        Assert.Empty(tab.Errors);
    }

    [Fact]
    public async Task The_list_of_units_sorts_by_service_before_it_is_paged()
    {
        await using var service = await TestService.StartAsync(Fleet);
        using var client = new HttpClient { BaseAddress = service.HttpUrl };

        var json = await client.GetByteArrayAsync("/api/v1/units?sort=service&offset=1");
        using var refused = await client.GetAsync("/api/v1/units?sort=age");

        Assert.Equal(["good-1", "bare-1"], TwinJson.Read<UnitPage>(json).Units.Select(state => state.Unit));
        Assert.Equal(HttpStatusCode.BadRequest, refused.StatusCode);
    }
}
