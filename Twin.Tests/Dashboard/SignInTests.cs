using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Twin.Actors.Fleets;
using Twin.Host.Access;
using Twin.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Twin.Tests.Dashboard;

/// <summary>Signing in and out, and what each role may do, in a real browser.</summary>
[Collection(nameof(ChromiumFixture))]
public sealed class SignInTests(ChromiumFixture chromium)
{
    private const string Password = "correct horse";

    [SkippableFact]
    public async Task A_viewer_sees_everything_but_cannot_inject()
    {
        await using var service = await StartWithUsersAsync();
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        var page = tab.Page;
        await page.GotoAsync("/units/cluster-1");
        await tab.SignInAsync("watcher", Password);
        await tab.WaitUntilInteractiveAsync();

        await Expect(tab.LedString(1, "lit")).ToBeVisibleAsync();
        await Expect(tab.Button("Short 2 LEDs")).ToBeDisabledAsync();
        await Expect(tab.Button("Cycle EN")).ToBeDisabledAsync();

        // It is the server that refuses, whatever the page allows.
        var vcc = page.GetByLabel("VCC", new() { Exact = true });
        await vcc.EvaluateAsync("field => { field.disabled = false; }");
        await vcc.FillAsync("0");
        await vcc.PressAsync("Enter");
        await Expect(page.GetByText("Refused: only an operator may do this")).ToBeVisibleAsync();
        var posted = await page.APIRequest.PostAsync(
            "/api/v1/units/cluster-1/commands", new() { DataObject = new { inject = new { fault = "vout-short" } } });

        Assert.Equal(403, posted.Status);
        var events = await service.GetService<IFleet>().ReadEventsAsync("cluster-1", 0, 100) ?? [];
        Assert.Empty(events.OfType<CommandApplied>());
        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task Only_a_viewer_or_operator_with_the_right_password_gets_in_and_signing_out_ends_it()
    {
        await using var service = await StartWithUsersAsync();
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        var page = tab.Page;
        (string Name, string Password)[] refusedSignIns = [("shift-lead", "wrong"), ("gateway", Password)];
        foreach (var (name, password) in refusedSignIns)
        {
            await page.GotoAsync("/alarms");
            await tab.SignInAsync(name, password);
            await Expect(page.GetByRole(AriaRole.Alert)).ToHaveTextAsync("No viewer or operator has that name and password.");
        }

        // Without signing in, no Blazor circuit can be opened either.
        var negotiation = await page.APIRequest.PostAsync("/_blazor/negotiate?negotiateVersion=1", new() { MaxRedirects = 0 });
        Assert.NotEqual(200, negotiation.Status);

        // A link cannot send whoever signs in to another site.
        await page.GotoAsync("/sign-in?then=//elsewhere.invalid/");
        await tab.SignInAsync("shift-lead", Password);
        await tab.WaitUntilInteractiveAsync();
        await page.GetByText("Break a unit").ClickAsync();
        await tab.Button("Open the string").ClickAsync();
        await page.GetByRole(AriaRole.Link, new() { Name = "Alarms" }).ClickAsync();
        await tab.Button("Acknowledge all").ClickAsync();
        await Expect(page.Locator(".alarms")).ToContainTextAsync("by shift-lead");

        await tab.Button("Sign out").ClickAsync();
        await Expect(tab.Headline).ToHaveTextAsync("Sign in");
        await page.GotoAsync("/");
        await Expect(page).ToHaveURLAsync(new Regex("/sign-in"));
        Assert.Empty(tab.Errors);
    }

    [SkippableFact]
    public async Task An_open_page_of_a_removed_user_goes_back_to_the_sign_in()
    {
        await using var service = await StartWithUsersAsync();
        await using var tab = await chromium.OpenTabAsync(service.HttpUrl);
        await tab.Page.GotoAsync("/");
        await tab.SignInAsync("watcher", Password);
        await tab.WaitUntilInteractiveAsync();

        service.GetService<UserDirectory>().Replace([CreateAccount("shift-lead", Role.Operator)]);
        service.GetService<Authenticator>().EndLapsedSignIns();

        await Expect(tab.Headline).ToHaveTextAsync("Sign in");
    }

    private static Task<TestService> StartWithUsersAsync()
    {
        var users = new UserDirectory(
        [
            CreateAccount("watcher", Role.Viewer),
            CreateAccount("shift-lead", Role.Operator),
            CreateAccount("gateway", Role.Device),
        ]);
        return TestService.StartAsync(change: settings => settings.WithUsers(users));
    }

    private static Account CreateAccount(string name, Role role) =>
        new(new User(name, role, []), PasswordHash.Create(Password, rounds: 1));
}
