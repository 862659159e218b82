#:package Microsoft.Playwright
#:property PublishAot=false
#:property RestorePackagesWithLockFile=false

// Times the fleet page in Chromium, on a service of its own with 10,000 units:
//   dotnet run .ci/measure-dashboard.cs -- PATH_OF_TWIN PATH_OF_CHROMIUM
using System.Diagnostics;
using System.Net.Http.Json;
using Microsoft.Playwright;

const int Units = 10_000;
const float PatienceMs = 300_000;

if (args is not [var twin, var chromium])
{
    Console.Error.WriteLine("Give the path of the twin program and that of Chromium.");
    return 2;
}

var folder = Directory.CreateTempSubdirectory("twin-dashboard-").FullName;
File.WriteAllText(Path.Combine(folder, "fleet.yaml"), $"groups: [{{ name: unit, board: bd81a74-reference, count: {Units} }}]");
string[] serve = ["serve", "fleet.yaml", "--data", "data", "--mqtt", "127.0.0.1:0", "--http", "127.0.0.1:0"];
using var service = Process.Start(
    new ProcessStartInfo(Path.GetFullPath(twin), serve) { WorkingDirectory = folder, RedirectStandardOutput = true })
    ?? throw new InvalidOperationException("twin did not start.");
try
{
    var url = (await service.StandardOutput.ReadLineAsync())?.Split(' ') is ["ready", _, var http, ..]
        ? new Uri(http)
        : throw new InvalidOperationException("twin did not become ready.");
    using var playwright = await Playwright.CreateAsync();
    await using var browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromium });

    await (await OpenAsync(browser, url, "the service's first visitor")).CloseAsync();
    var page = await OpenAsync(browser, url, "a later visitor, with an empty cache");
    var turns = 0;
    await TurnPagesAsync(page, "at rest", () => Task.FromResult(++turns > 20));

    using var client = new HttpClient(
        new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromMilliseconds(PatienceMs) };
    var burst = Stopwatch.StartNew();
    var sent = client.PostAsJsonAsync(
        new Uri(url, "api/v1/fleet/commands"), new { inject = new { fault = "led-open", channel = 2 } });
    await TurnPagesAsync(page, "while a string opens on every unit", async () => burst.ElapsedMilliseconds > PatienceMs
        || await page.Locator("h1").TextContentAsync() == $"{Units:N0} of {Units:N0} units need attention");
    Console.WriteLine($"after {burst.Elapsed.TotalSeconds:0.0} s the page said: {await page.Locator("h1").TextContentAsync()}");
    (await sent).EnsureSuccessStatusCode();
    return 0;
}
finally
{
    service.Kill();
    await service.WaitForExitAsync();
    Directory.Delete(folder, recursive: true);
}

// The map is drawn over the live connection, so once it is there the controls work too.
static async Task<IPage> OpenAsync(IBrowser browser, Uri url, string who)
{
    var page = await browser.NewPageAsync();
    await page.GotoAsync(url.ToString(), new() { WaitUntil = WaitUntilState.Commit, Timeout = PatienceMs });
    var drawn = await page.WaitForFunctionAsync(
        "units => document.querySelector('canvas')?.dataset.units == units && performance.now()", Units, new() { Timeout = PatienceMs });
    Console.WriteLine($"usable after {await drawn.JsonValueAsync<double>():0} ms for {who}");
    return page;
}

// From a click on the table's Next or Previous to the frame that shows the other page.
static async Task TurnPagesAsync(IPage page, string when, Func<Task<bool>> enough)
{
    var delays = new List<double>();
    do
    {
        delays.Add(await page.EvaluateAsync<double>("""
            async () => {
              const pager = document.querySelector("[aria-labelledby=units] footer");
              const [before, began] = [pager.textContent, performance.now()];
              pager.querySelector("button:enabled").click();
              while (pager.textContent === before) await new Promise(requestAnimationFrame);
              return performance.now() - began;
            }
            """));
        await Task.Delay(100);
    }
    while (!await enough());

    delays.Sort();
    Console.WriteLine(
        $"a click is answered in {delays[delays.Count / 2]:0} ms (median; at worst {delays[^1]:0} ms, of {delays.Count}) {when}");
}
