using Microsoft.Playwright;
using Twin.Tests.Support;

namespace Twin.Tests.Dashboard;

/// <summary>One real browser for all of the dashboard's tests, started when the first of them needs it.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private IPlaywright? playwright;
    private IBrowser? browser;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (browser?.CloseAsync() ?? Task.CompletedTask);
        playwright?.Dispose();
    }

    /// <summary>A visitor with no cookies and an empty cache. Without Chromium, the test is skipped.</summary>
    internal async Task<Visit> VisitAsync(Uri service, BrowserNewContextOptions? options = null)
    {
        var program = OutsideProgram.Require("chromium");
        playwright ??= await Playwright.CreateAsync();
        browser ??= await playwright.Chromium.LaunchAsync(new() { ExecutablePath = program });
        Assertions.SetDefaultExpectTimeout(Visit.PatienceMs);
        var context = await browser.NewContextAsync(new(options ?? new()) { BaseURL = service.ToString() });
        context.SetDefaultTimeout(Visit.PatienceMs);
        return new Visit(await context.NewPageAsync(), service);
    }
}

[CollectionDefinition(nameof(Chromium))]
public sealed class InChromium : ICollectionFixture<Chromium>;
