using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Configuration;
using Twin.Host.Observability;
using Twin.Tests.Support;

namespace Twin.Tests.Observability;

/// <summary>The export of traces, metrics and logs by OTLP, and the variables that ask for it.</summary>
public class ExportTests
{
    private const string TraceId = "0af7651916cd43dd8448eb211c80319c";
    private const string CallerSpanId = "b7ad6b7169203331";

    [Fact]
    public async Task An_injected_short_is_exported_as_one_trace_with_the_right_parents()
    {
        const string Command = """{ "id": "c1", "inject": { "fault": "led-short", "channel": 3 } }""";
        using var folder = new TempFolder();
        await using var collector = await OtlpCollector.StartAsync();
        var child = StartServiceExportingTo(collector.Url, folder);
        var readyLine = await child.WaitForLineAsync(line => line.StartsWith("ready ", StringComparison.Ordinal));
        await using var twin = new TwinProcess(child, readyLine);
        await using var probe = await MqttProbe.ConnectAsync(twin.MqttUrl, Topics.Root + "#");
        await probe.WaitForStateAsync("cluster-2", state => state.Mode == Mode.Running);

        await probe.SendCommandAsync("cluster-2", Command, traceparent: $"00-{TraceId}-{CallerSpanId}-01");
        var fail = await probe.WaitForEventAsync<FailChanged>(change => change.Asserted);
        await Eventually.HoldsAsync(() => collector.Spans.Exists(IsPublishOfFail));

        var spans = collector.Spans;
        var chain = FollowParentsToCaller(spans.Single(IsPublishOfFail), spans);
        Assert.Equal(
            ["command", "threshold crossed", "counter", "latch", "fail pin", "publish"], chain.Select(span => span.Name));
        Assert.All(chain, span =>
        {
            Assert.Equal("cluster-2", span.Attributes["twin.unit"]);
            Assert.Equal("BD81A74", span.Attributes["twin.chip"]);
            Assert.Equal("3", span.Attributes["twin.channel"]);
        });

        var commandSpan = chain[0];
        var counterSpan = chain[2];
        var latchSpan = chain[3];
        Assert.Equal(32770 / 300e3, counterSpan.Seconds, 1e-4);
        Assert.Equal($"{fail.T}", latchSpan.Attributes["twin.virtual_time"]);
        Assert.Equal($"00-{TraceId}-{commandSpan.Id}-01", fail.Traceparent);

        // The only other spans publish the command, detected and latched events. Clock ticks and start-up make none.
        Assert.All(spans, span => Assert.Equal(TraceId, span.TraceId));
        Assert.Equal(9, spans.Count);

        await Eventually.HoldsAsync(() => collector.Logs.Contains((TraceId, "cluster-2 took command c1")));
        await Eventually.HoldsAsync(() => collector.MetricNames.Contains("twin.events"));
        await child.WaitForLineAsync(line => line.EndsWith($"trace_id={TraceId}", StringComparison.Ordinal));
        Assert.Equal("twin-under-test", collector.GetResourceAttributes()["service.name"]);
        await Eventually.HoldsAsync(() => collector.MetricNames.Contains("otel.sdk.processor.span.processed"));
    }

    [Theory]
    [InlineData("", "")]
    [InlineData("OTEL_SERVICE_NAME=x", "")]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT=http://127.0.0.1:1", "TRACES METRICS LOGS")]
    [InlineData("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=http://127.0.0.1:1", "TRACES")]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT=http://127.0.0.1:1 OTEL_LOGS_EXPORTER=none", "TRACES METRICS")]
    [InlineData("OTEL_METRICS_EXPORTER=otlp", "METRICS")]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT=http://127.0.0.1:1 OTEL_SDK_DISABLED=true", "")]
    public void Only_the_signals_that_are_asked_for_are_exported(string variables, string signals)
    {
        string[] allSignals = ["TRACES", "METRICS", "LOGS"];
        var configuration = ToConfiguration(variables);

        var exported = allSignals.Where(name => OtlpSignal.ReadIfRequested(name, configuration) is not null);

        Assert.Equal(signals, string.Join(' ', exported));
    }

    [Fact]
    public void An_endpoint_without_a_scheme_is_refused_by_name()
    {
        var configuration = ToConfiguration("OTEL_EXPORTER_OTLP_ENDPOINT=localhost:4317");

        var problem = Assert.Throws<InputException>(() => OtlpSignal.ReadIfRequested("TRACES", configuration));

        Assert.StartsWith("OTEL_EXPORTER_OTLP_ENDPOINT: expected a URL", problem.Message);
    }

    [Theory]
    [InlineData("OTEL_EXPORTER_OTLP_HEADERS", "secret")]
    [InlineData("OTEL_EXPORTER_OTLP_METRICS_HEADERS", "a=b,secret")]
    [InlineData("OTEL_METRIC_EXPORT_INTERVAL", "0")]
    public void A_value_on_which_the_SDK_would_throw_is_refused_by_name(string variable, string value)
    {
        var configuration = ToConfiguration($"OTEL_METRICS_EXPORTER=otlp {variable}={value}");

        var problem = Assert.Throws<InputException>(() => OtlpSignal.ReadIfRequested("METRICS", configuration));

        Assert.StartsWith(variable, problem.Message);
        Assert.DoesNotContain("secret", problem.Message);
    }

    [Fact]
    public async Task A_collector_that_is_away_is_logged()
    {
        // A port that is bound and does not listen refuses connections, and no other test can take it.
        using var closed = new Socket(SocketType.Stream, ProtocolType.Tcp);
        closed.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        var url = $"http://127.0.0.1:{Assert.IsType<IPEndPoint>(closed.LocalEndPoint).Port}";
        using var folder = new TempFolder();

        await using var child = StartServiceExportingTo(url, folder);

        var line = await child.WaitForLineAsync(line => line.Contains("warn  OpenTelemetry:"));
        Assert.Contains(url, line);
    }

    private static ChildProcess StartServiceExportingTo(string collectorUrl, TempFolder folder)
    {
        var variables = new Dictionary<string, string>
        {
            ["OTEL_EXPORTER_OTLP_ENDPOINT"] = collectorUrl,
            ["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf",
            ["OTEL_SERVICE_NAME"] = "twin-under-test",

            // Spans, logs and metrics go out within this many milliseconds, so that the test need not wait.
            ["OTEL_BSP_SCHEDULE_DELAY"] = "50",
            ["OTEL_BLRP_SCHEDULE_DELAY"] = "50",
            ["OTEL_METRIC_EXPORT_INTERVAL"] = "200",
        };
        var fleet = folder.Write("fleet.yaml", TestService.SmallFleet);
        return TwinProcess.StartCommand(
            ["serve", fleet, "--data", folder.PathTo("data"), "--mqtt", "0", "--http", "0"], variables);
    }

    private static bool IsPublishOfFail(ExportedSpan span) => span.Attributes.ContainsValue(Topics.Events("cluster-2", "fail"));

    /// <returns>The span and its ancestors, beginning with the child of the caller's span.</returns>
    private static List<ExportedSpan> FollowParentsToCaller(ExportedSpan last, List<ExportedSpan> spans)
    {
        List<ExportedSpan> chain = [last];
        while (chain[0].ParentId != CallerSpanId)
        {
            chain.Insert(0, spans.Single(span => span.Id == chain[0].ParentId));
        }

        return chain;
    }

    private static IConfiguration ToConfiguration(string variables) =>
        new ConfigurationBuilder().AddCommandLine(variables.Split(' ')).Build();
}
