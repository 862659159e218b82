using Microsoft.Playwright;
using Twin.Tests.Support;

namespace Twin.Tests.Dashboard;

/// <summary>One real browser for all of the dashboard's tests, started when the first of them needs it.</summary>
public sealed class ChromiumFixture : IAsyncLifetime
{
    private IPlaywright? playwright;
    private IBrowser? browser;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (browser is not null)
        {
            await browser.CloseAsync();
        }

        playwright?.Dispose();
    }

    /// <summary>Opens a tab with no cookies and an empty cache. Without Chromium, the test is skipped.</summary>
    internal async Task<DashboardTab> OpenTabAsync(Uri service, BrowserNewContextOptions? options = null)
    {
        var program = ExternalProgram.Require("chromium");
        playwright ??= await Playwright.CreateAsync();
        browser ??= await playwright.Chromium.LaunchAsync(new() { ExecutablePath = program });
        Assertions.SetDefaultExpectTimeout(DashboardTab.TimeoutMs);

        var contextOptions = new BrowserNewContextOptions(options ?? new()) { BaseURL = service.ToString() };
        var context = await browser.NewContextAsync(contextOptions);
        context.SetDefaultTimeout(DashboardTab.TimeoutMs);
        return new DashboardTab(await context.NewPageAsync(), service);
    }
}

/// <summary>The test classes that share the browser. They run one after another.</summary>
[CollectionDefinition(nameof(ChromiumFixture))]
public sealed class ChromiumTests : ICollectionFixture<ChromiumFixture>;
