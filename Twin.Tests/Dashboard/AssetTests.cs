using System.Net;
using System.Text.RegularExpressions;
using Twin.Tests.Support;

namespace Twin.Tests.Dashboard;

public sealed class AssetTests
{
    [Fact]
    public async Task The_page_names_its_units_before_any_script_runs_and_all_that_it_loads_comes_from_the_program()
    {
        await using var twin = await TestService.StartAsync();
        await Eventually.HoldsAsync(async () =>
            (await twin.Http.GetStringAsync("/")).Contains("All 3 units are healthy", StringComparison.Ordinal));

        var page = await twin.Http.GetStringAsync("/");
        var assets = Regex.Matches(page, """<(?:script|link|img)[^>]*(?:src|href)="([^"]+)""")
            .Select(match => match.Groups[1].Value).ToList();

        Assert.Contains("_framework/blazor.web.js", assets);
        foreach (var asset in assets)
        {
            Assert.DoesNotContain("//", asset, StringComparison.Ordinal);
            using var first = await twin.Http.GetAsync(asset);
            using var again = await twin.Http.SendAsync(
                new(HttpMethod.Get, asset) { Headers = { { "If-None-Match", $"{first.Headers.ETag}" } } });
            Assert.Equal((asset, HttpStatusCode.OK, HttpStatusCode.NotModified), (asset, first.StatusCode, again.StatusCode));
        }
    }
}
