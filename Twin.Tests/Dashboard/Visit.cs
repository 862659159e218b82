using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace Twin.Tests.Dashboard;

/// <summary>A browser tab on the dashboard. It notes console errors, and any request to somewhere else.</summary>
internal sealed class Visit : IAsyncDisposable
{
    public const float PatienceMs = 60_000;

    public Visit(IPage page, Uri service)
    {
        Page = page;
        page.PageError += (_, error) => Complaints.Enqueue(error);
        page.Console += (_, message) => Complain(message.Type == "error", message.Text);
        page.Request += (_, request) => Complain(new Uri(request.Url).Authority != service.Authority, $"fetched {request.Url}");
    }

    public IPage Page { get; }

    public ConcurrentQueue<string> Complaints { get; } = [];

    public ILocator Headline => Page.Locator("h1");

    /// <summary>Goes to a page and waits until its controls work.</summary>
    public async Task OpenAsync(string path)
    {
        await Page.GotoAsync(path);
        await Page.Locator("[data-live]").WaitForAsync();
    }

    public ILocator Button(string name) => Page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public ILocator Panel(string name) => Page.GetByRole(AriaRole.Region, new() { Name = name, Exact = true });

    public ILocator String(int channel, string look) =>
        Page.GetByRole(AriaRole.Img, new() { Name = $"String {channel}: {look}" });

    public ILocator Pin(string name) => Page.Locator($"[data-pin={name}]");

    public async Task SignInAsync(string name, string password)
    {
        await Page.GetByLabel("Name").FillAsync(name);
        await Page.GetByLabel("Password").FillAsync(password);
        await Button("Sign in").ClickAsync();
    }

    public async ValueTask DisposeAsync() => await Page.Context.CloseAsync();

    private void Complain(bool wrong, string what)
    {
        if (wrong)
        {
            Complaints.Enqueue(what);
        }
    }
}
