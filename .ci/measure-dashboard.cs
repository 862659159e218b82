#:package Microsoft.Playwright
#:property PublishAot=false
#:property RestorePackagesWithLockFile=false

// Times the fleet page in Chromium, on a service of its own with 10,000 units:
//   dotnet run .ci/measure-dashboard.cs -- PATH_OF_TWIN PATH_OF_CHROMIUM
// It measures how soon the page is usable, and how soon it answers a click: at rest, and during a fault on every unit.
using System.Diagnostics;
using System.Net.Http.Json;
using Microsoft.Playwright;

const int UnitCount = 10_000;
const int ClicksAtRest = 21;
const int PauseBetweenClicksMs = 100;
const float TimeoutMs = 300_000;

if (args is not [var twinPath, var chromiumPath])
{
    Console.Error.WriteLine("Give the path of the twin program and that of Chromium.");
    return 2;
}

var folder = Directory.CreateTempSubdirectory("twin-dashboard-").FullName;
using var service = StartService(twinPath, folder);
try
{
    var url = await ReadHttpUrlAsync(service);
    using var playwright = await Playwright.CreateAsync();
    await using var browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromiumPath });

    var firstPage = await MeasurePageLoadAsync(browser, url, "the service's first visitor");
    await firstPage.CloseAsync();
    var page = await MeasurePageLoadAsync(browser, url, "a later visitor, with an empty cache");
    await MeasureClicksAtRestAsync(page);
    await MeasureClicksDuringBurstAsync(page, url);
    return 0;
}
finally
{
    service.Kill();
    await service.WaitForExitAsync();
    Directory.Delete(folder, recursive: true);
}

static Process StartService(string twinPath, string folder)
{
    var fleet = $"groups: [{{ name: unit, board: bd81a74-reference, count: {UnitCount} }}]";
    File.WriteAllText(Path.Combine(folder, "fleet.yaml"), fleet);

    string[] arguments = ["serve", "fleet.yaml", "--data", "data", "--mqtt", "127.0.0.1:0", "--http", "127.0.0.1:0"];
    var startInfo = new ProcessStartInfo(Path.GetFullPath(twinPath), arguments)
    {
        WorkingDirectory = folder,
        RedirectStandardOutput = true,
    };
    return Process.Start(startInfo) ?? throw new InvalidOperationException("twin did not start.");
}

// The service's first line is: ready MQTT_URL HTTP_URL ...
static async Task<Uri> ReadHttpUrlAsync(Process service)
{
    var line = await service.StandardOutput.ReadLineAsync();
    if (line?.Split(' ') is not ["ready", _, var httpUrl, ..])
    {
        throw new InvalidOperationException("twin did not become ready.");
    }

    return new Uri(httpUrl);
}

// The map is drawn over the live connection, so once it shows every unit the controls work too.
static async Task<IPage> MeasurePageLoadAsync(IBrowser browser, Uri url, string visitor)
{
    const string TimeOnceMapIsDrawn = "units => document.querySelector('canvas')?.dataset.units == units && performance.now()";

    var page = await browser.NewPageAsync();
    await page.GotoAsync(url.ToString(), new() { WaitUntil = WaitUntilState.Commit, Timeout = TimeoutMs });
    var drawnAt = await page.WaitForFunctionAsync(TimeOnceMapIsDrawn, UnitCount, new() { Timeout = TimeoutMs });
    Console.WriteLine($"usable after {await drawnAt.JsonValueAsync<double>():0} ms for {visitor}");
    return page;
}

static async Task MeasureClicksAtRestAsync(IPage page)
{
    var delaysMs = new List<double>();
    for (var click = 0; click < ClicksAtRest; click++)
    {
        delaysMs.Add(await MeasureClickAsync(page));
    }

    ReportClicks(delaysMs, "at rest");
}

// Opens a string on every unit, and goes on clicking until the heading has counted them all.
static async Task MeasureClicksDuringBurstAsync(IPage page, Uri url)
{
    using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
    client.Timeout = TimeSpan.FromMilliseconds(TimeoutMs);
    var heading = page.Locator("h1");
    var finalHeading = $"{UnitCount:N0} of {UnitCount:N0} units need attention";

    var clock = Stopwatch.StartNew();
    var command = new { inject = new { fault = "led-open", channel = 2 } };
    var posting = client.PostAsJsonAsync(new Uri(url, "api/v1/fleet/commands"), command);
    var delaysMs = new List<double>();
    do
    {
        delaysMs.Add(await MeasureClickAsync(page));
    }
    while (clock.ElapsedMilliseconds <= TimeoutMs && await heading.TextContentAsync() != finalHeading);

    ReportClicks(delaysMs, "while a string opens on every unit");
    Console.WriteLine($"after {clock.Elapsed.TotalSeconds:0.0} s the page said: {await heading.TextContentAsync()}");
    var response = await posting;
    response.EnsureSuccessStatusCode();
}

// Returns the milliseconds from a click on the table's Next or Previous to the frame that shows the other page.
static async Task<double> MeasureClickAsync(IPage page)
{
    var delayMs = await page.EvaluateAsync<double>("""
        async () => {
          const pager = document.querySelector("[aria-labelledby=units] footer");
          const textBefore = pager.textContent;
          const clickedAt = performance.now();
          pager.querySelector("button:enabled").click();
          while (pager.textContent === textBefore) await new Promise(requestAnimationFrame);
          return performance.now() - clickedAt;
        }
        """);
    await Task.Delay(PauseBetweenClicksMs);
    return delayMs;
}

static void ReportClicks(List<double> delaysMs, string condition)
{
    delaysMs.Sort();
    var median = delaysMs[delaysMs.Count / 2];
    var worst = delaysMs[^1];
    Console.WriteLine($"a click is answered in {median:0} ms (median; at worst {worst:0} ms, of {delaysMs.Count}) {condition}");
}
