using System.Net;
using System.Text.RegularExpressions;
using Twin.Tests.Support;

namespace Twin.Tests.Dashboard;

/// <summary>The prerendered page, and the scripts and styles that it loads.</summary>
public sealed class AssetTests
{
    [Fact]
    public async Task The_page_names_its_units_before_any_script_runs_and_all_that_it_loads_comes_from_the_program()
    {
        await using var service = await TestService.StartAsync();
        await Eventually.HoldsAsync(async () =>
            (await service.Http.GetStringAsync("/")).Contains("All 3 units are healthy", StringComparison.Ordinal));

        var page = await service.Http.GetStringAsync("/");
        var assetUrls = FindAssetUrls(page);

        Assert.Contains("_framework/blazor.web.js", assetUrls);
        foreach (var url in assetUrls)
        {
            Assert.DoesNotContain("//", url, StringComparison.Ordinal);
            using var first = await service.Http.GetAsync(url);

            using var revalidation = new HttpRequestMessage(HttpMethod.Get, url);
            revalidation.Headers.Add("If-None-Match", $"{first.Headers.ETag}");
            using var second = await service.Http.SendAsync(revalidation);

            // The URL is compared too, so that a failure names it.
            Assert.Equal((url, HttpStatusCode.OK, HttpStatusCode.NotModified), (url, first.StatusCode, second.StatusCode));
        }
    }

    private static List<string> FindAssetUrls(string html)
    {
        var matches = Regex.Matches(html, """<(?:script|link|img)[^>]*(?:src|href)="([^"]+)""");
        return [.. matches.Select(match => match.Groups[1].Value)];
    }
}
