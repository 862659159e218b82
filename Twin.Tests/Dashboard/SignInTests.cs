using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Twin.Actors.Fleets;
using Twin.Host.Access;
using Twin.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Twin.Tests.Dashboard;

[Collection(nameof(Chromium))]
public sealed class SignInTests(Chromium chromium)
{
    private const string Password = "correct horse";

    [SkippableFact]
    public async Task A_viewer_sees_everything_but_cannot_inject()
    {
        await using var twin = await StartAsync();
        await using var visit = await chromium.VisitAsync(twin.HttpUrl);
        var page = visit.Page;
        await page.GotoAsync("/units/cluster-1");
        await visit.SignInAsync("watcher", Password);
        await page.Locator("[data-live]").WaitForAsync();

        await Expect(visit.String(1, "lit")).ToBeVisibleAsync();
        await Expect(visit.Button("Short 2 LEDs")).ToBeDisabledAsync();
        await Expect(visit.Button("Cycle EN")).ToBeDisabledAsync();

        // It is the server that refuses, whatever the page allows.
        var vcc = page.GetByLabel("VCC", new() { Exact = true });
        await vcc.EvaluateAsync("field => { field.disabled = false; }");
        await vcc.FillAsync("0");
        await vcc.PressAsync("Enter");
        await Expect(page.GetByText("Refused: only an operator may do this")).ToBeVisibleAsync();
        var posted = await page.APIRequest.PostAsync(
            "/api/v1/units/cluster-1/commands", new() { DataObject = new { inject = new { fault = "vout-short" } } });

        Assert.Equal(403, posted.Status);
        Assert.Empty((await twin.Get<IFleet>().EventsAsync("cluster-1", 0, 100) ?? []).OfType<CommandApplied>());
        Assert.Empty(visit.Complaints);
    }

    [SkippableFact]
    public async Task Only_a_viewer_or_operator_with_the_right_password_gets_in_and_signing_out_ends_it()
    {
        await using var twin = await StartAsync();
        await using var visit = await chromium.VisitAsync(twin.HttpUrl);
        var page = visit.Page;
        foreach (var (name, password) in new[] { ("shift-lead", "wrong"), ("gateway", Password) })
        {
            await page.GotoAsync("/alarms");
            await visit.SignInAsync(name, password);
            await Expect(page.GetByRole(AriaRole.Alert)).ToHaveTextAsync("No viewer or operator has that name and password.");
        }

        Assert.NotEqual(
            200, (await page.APIRequest.PostAsync("/_blazor/negotiate?negotiateVersion=1", new() { MaxRedirects = 0 })).Status);

        // A link cannot send whoever signs in to another site.
        await page.GotoAsync("/sign-in?then=//elsewhere.invalid/");
        await visit.SignInAsync("shift-lead", Password);
        await page.Locator("[data-live]").WaitForAsync();
        await page.GetByText("Break a unit").ClickAsync();
        await visit.Button("Open the string").ClickAsync();
        await page.GetByRole(AriaRole.Link, new() { Name = "Alarms" }).ClickAsync();
        await visit.Button("Acknowledge all").ClickAsync();
        await Expect(page.Locator(".alarms")).ToContainTextAsync("by shift-lead");

        await visit.Button("Sign out").ClickAsync();
        await Expect(visit.Headline).ToHaveTextAsync("Sign in");
        await page.GotoAsync("/");
        await Expect(page).ToHaveURLAsync(new Regex("/sign-in"));
        Assert.Empty(visit.Complaints);
    }

    private static Task<TestService> StartAsync()
    {
        static Account Account(string name, Role role) => new(new User(name, role, []), PasswordHash.Of(Password, rounds: 1));
        Users users = new(
            [Account("watcher", Role.Viewer), Account("shift-lead", Role.Operator), Account("gateway", Role.Device)]);
        return TestService.StartAsync(change: settings => settings.WithUsers(users));
    }
}
