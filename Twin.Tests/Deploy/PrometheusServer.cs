using System.Net.Http.Json;
using System.Text.Json;
using System.Text.RegularExpressions;
using Twin.Tests.Support;

namespace Twin.Tests.Deploy;

/// <summary>
/// A real Prometheus on the shipped configuration and rules, in a hurry: it scrapes often, and no rule waits for its <c>for</c>.
/// </summary>
internal sealed partial class PrometheusServer : IAsyncDisposable
{
    private readonly ChildProcess process;
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false });

    public PrometheusServer(TempFolder folder, Uri target)
    {
        var program = ExternalProgram.Require("prometheus");
        var rules = File.ReadAllText(Repo.PathTo("deploy/prometheus/alerts.yaml"));
        folder.Write("alerts.yaml", ForClause().Replace(rules, ""));
        var configuration = File.ReadAllText(Repo.PathTo("deploy/prometheus/prometheus.yaml"))
            .Replace("127.0.0.1:8080", target.Authority)
            .Replace("scrape_interval: 15s", "scrape_interval: 1s")
            .Replace("evaluation_interval: 15s", "evaluation_interval: 200ms");
        var address = $"127.0.0.1:{Mosquitto.FindFreePort()}";
        http.BaseAddress = new Uri($"http://{address}/api/v1/");
        string[] arguments =
        [
            $"--config.file={folder.Write("prometheus.yaml", configuration)}",
            $"--storage.tsdb.path={folder.PathTo("tsdb")}",
            $"--web.listen-address={address}",
        ];
        process = new ChildProcess(program, arguments);
    }

    public Task WaitUntilReadyAsync() => process.WaitForLineAsync(line => line.Contains("ready to receive web requests"));

    /// <summary>The numbers that a query gives now. A series whose value is NaN is left out.</summary>
    public async Task<double[]> QueryAsync(string query)
    {
        var data = await GetDataAsync($"query?query={Uri.EscapeDataString(query)}");
        var values = data.GetProperty("result").EnumerateArray().Select(series => series.GetProperty("value")[1].ToString());
        return [.. values.Where(value => value != "NaN").Select(double.Parse)];
    }

    public async Task<HashSet<string>> ReadFiringAlertsAsync()
    {
        var data = await GetDataAsync("alerts");
        var firing = data.GetProperty("alerts").EnumerateArray().Where(alert => alert.GetProperty("state").ValueEquals("firing"));
        return [.. firing.Select(alert => alert.GetProperty("labels").GetProperty("alertname").ToString())];
    }

    /// <summary>Whether every rule has been evaluated, with no error, since that time.</summary>
    public async Task<bool> HasEvaluatedSinceAsync(DateTimeOffset time)
    {
        var data = await GetDataAsync("rules");
        return data.GetProperty("groups").EnumerateArray()
            .SelectMany(group => group.GetProperty("rules").EnumerateArray())
            .All(rule => rule.GetProperty("health").ValueEquals("ok")
                && rule.GetProperty("lastEvaluation").GetDateTimeOffset() > time);
    }

    public async ValueTask DisposeAsync()
    {
        http.Dispose();
        await process.DisposeAsync();
    }

    [GeneratedRegex(@"^ +for: .*\n", RegexOptions.Multiline)]
    private static partial Regex ForClause();

    private async Task<JsonElement> GetDataAsync(string path) =>
        (await http.GetFromJsonAsync<JsonElement>(path)).GetProperty("data");
}
