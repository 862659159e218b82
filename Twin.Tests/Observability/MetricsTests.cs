using System.Text.RegularExpressions;
using Twin.Tests.Http;
using Twin.Tests.Support;

namespace Twin.Tests.Observability;

/// <summary>What Prometheus finds on <c>/metrics</c>.</summary>
public partial class MetricsTests
{
    /// <summary>In a process of its own, since the services of other tests have meters of the same name.</summary>
    [Fact]
    public async Task Metrics_follow_the_fleet_name_no_unit_and_are_all_that_the_alerts_and_Grafana_use()
    {
        using var folder = new TempFolder();
        var fleet = folder.Write("fleet.yaml", ApiCalls.MixedFleet);
        await using var twin = await TwinProcess.StartAsync(fleet, "--data", folder.PathTo("data"));
        using var http = new HttpClient { BaseAddress = twin.HttpUrl };
        await http.CallAsync("POST units/cluster-1/commands", """{ "inject": { "fault": "led-short", "channel": 3 } }""");
        await http.CallAsync("POST units/nobody/commands", """{ "clear": "all" }""");
        await http.CallAsync("POST units/field-1/telemetry", $$"""{ "time": "{{DateTime.UtcNow:O}}", "vout": NaN }""");

        string[] expectedLines =
        [
            """twin_units{health="degraded"} 1""",
            """twin_protections{protection="led-short"} 1""",
            """twin_commands_total{via="http"} 1""",
            """twin_events_total{protection="led-short",type="fail"} 1""",
            """twin_refusals_total{reason="unknown-unit",via="http"} 1""",
            "twin_node_units 5",
            "twin_ready 1",
            "twin_broker_connected 1",
            "twin_samples_total 1",
            """twin_telemetry_dropped_total{cause="no-value"} 1""",
            """twin_telemetry_dropped_total{cause="late"} 0""",
            "twin_slow_subscribers_total 0",
            "twin_unpublished_age_seconds 0",
            """twin_rows_set_aside{kind="unit"} 0""",
            """twin_errors_total{place="outbox"} 0""",
        ];
        var text = "";
        await Eventually.HoldsAsync(async () =>
        {
            text = (await http.GetStringAsync("metrics")).Replace("{}", "");
            return !expectedLines.Except(text.Split('\n')).Any();
        });
        Assert.DoesNotContain("cluster-", text);

        string[] filesThatUseMetrics = ["deploy/prometheus/alerts.yaml", "deploy/grafana/dashboard.json"];
        var usedNames = filesThatUseMetrics.SelectMany(file => FindMetricNames(File.ReadAllText(Repo.PathTo(file))));
        Assert.Empty(usedNames.Except(FindMetricNames(text)));
    }

    private static IEnumerable<string> FindMetricNames(string text) => MetricName().Matches(text).Select(match => match.Value);

    [GeneratedRegex(@"\b(twin|dotnet)_\w+")]
    private static partial Regex MetricName();
}
