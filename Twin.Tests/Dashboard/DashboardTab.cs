using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace Twin.Tests.Dashboard;

/// <summary>A browser tab on the dashboard. It records script and console errors, and any request to another host.</summary>
internal sealed class DashboardTab : IAsyncDisposable
{
    public const float TimeoutMs = 60_000;

    public DashboardTab(IPage page, Uri service)
    {
        Page = page;
        page.PageError += (_, error) => Errors.Enqueue(error);
        page.Console += (_, message) => RecordIfError(message);
        page.Request += (_, request) => RecordIfExternal(request, service);
    }

    public IPage Page { get; }

    public ConcurrentQueue<string> Errors { get; } = [];

    public ILocator Headline => Page.Locator("h1");

    /// <summary>Goes to a page and waits until its controls work.</summary>
    public async Task GoToAsync(string path)
    {
        await Page.GotoAsync(path);
        await WaitUntilInteractiveAsync();
    }

    public Task WaitUntilInteractiveAsync() => Page.Locator("[data-live]").WaitForAsync();

    public ILocator Button(string name) => Page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public ILocator Panel(string name) => Page.GetByRole(AriaRole.Region, new() { Name = name, Exact = true });

    /// <param name="appearance">Such as "lit", "dim" or "dark".</param>
    public ILocator LedString(int channel, string appearance) =>
        Page.GetByRole(AriaRole.Img, new() { Name = $"String {channel}: {appearance}" });

    public ILocator FailPin(string name) => Page.Locator($"[data-pin={name}]");

    public async Task SignInAsync(string name, string password)
    {
        await Page.GetByLabel("Name").FillAsync(name);
        await Page.GetByLabel("Password").FillAsync(password);
        await Button("Sign in").ClickAsync();
    }

    public async ValueTask DisposeAsync() => await Page.Context.CloseAsync();

    private void RecordIfError(IConsoleMessage message)
    {
        if (message.Type == "error")
        {
            Errors.Enqueue(message.Text);
        }
    }

    private void RecordIfExternal(IRequest request, Uri service)
    {
        if (new Uri(request.Url).Authority != service.Authority)
        {
            Errors.Enqueue($"fetched {request.Url}");
        }
    }
}
