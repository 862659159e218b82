using Microsoft.Extensions.Configuration;
using Twin.Host.Observability;
using Twin.Host.Parsing;
using Twin.Tests.Support;

namespace Twin.Tests.Observability;

public class ExportTests
{
    private const string Trace = "0af7651916cd43dd8448eb211c80319c";
    private const string Caller = "b7ad6b7169203331";

    [Fact]
    public async Task An_injected_short_is_exported_as_one_trace_with_the_right_parents()
    {
        using var folder = new TempFolder();
        await using var collector = await Collector.StartAsync();
        var variables = new Dictionary<string, string>
        {
            ["OTEL_EXPORTER_OTLP_ENDPOINT"] = collector.Url,
            ["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf",
            ["OTEL_SERVICE_NAME"] = "twin-under-test",
            ["OTEL_BSP_SCHEDULE_DELAY"] = "50",
            ["OTEL_BLRP_SCHEDULE_DELAY"] = "50",
            ["OTEL_METRIC_EXPORT_INTERVAL"] = "200",
        };
        var fleet = folder.Write("fleet.yaml", TestService.SmallFleet);
        var child = TwinProcess.Run(["serve", fleet, "--data", folder.PathTo("data"), "--mqtt", "0", "--http", "0"], variables);
        await using var twin = new TwinProcess(
            child, await child.LineAsync(line => line.StartsWith("ready ", StringComparison.Ordinal)));
        await using var probe = await MqttProbe.ConnectAsync(twin.MqttUrl, Topics.Root + "#");
        await probe.StateAsync("cluster-2", state => state.Mode == Mode.Running);

        await probe.SendAsync(
            "cluster-2", """{ "id": "c1", "inject": { "fault": "led-short", "channel": 3 } }""", $"00-{Trace}-{Caller}-01");
        var fail = await probe.EventAsync<FailChanged>(happening => happening.Asserted);
        await Eventually.HoldsAsync(
            () => collector.Spans.Exists(span => span.Attributes.ContainsValue(Topics.Events("cluster-2", "fail"))));

        // From the FAIL's publish up through its parents, to the caller.
        var spans = collector.Spans;
        List<Span> chain = [spans.Single(span => span.Attributes.ContainsValue(Topics.Events("cluster-2", "fail")))];
        while (chain[0].Parent != Caller)
        {
            chain.Insert(0, spans.Single(span => span.Id == chain[0].Parent));
        }

        Assert.Equal(
            ["command", "threshold crossed", "counter", "latch", "fail pin", "publish"], chain.Select(span => span.Name));
        Assert.All(chain, span => Assert.Equal(
            ("cluster-2", "BD81A74", "3"),
            (span.Attributes["twin.unit"], span.Attributes["twin.chip"], span.Attributes["twin.channel"])));
        Assert.Equal(32770 / 300e3, chain[2].Seconds, 1e-4);
        Assert.Equal($"{fail.T}", chain[3].Attributes["twin.virtual_time"]);
        Assert.Equal($"00-{Trace}-{chain[0].Id}-01", fail.Traceparent);

        // The chain, and the publishing of the command, detected and latched events: no tick, and no start-up, made a span.
        Assert.All(spans, span => Assert.Equal(Trace, span.Trace));
        Assert.Equal(9, spans.Count);

        await Eventually.HoldsAsync(
            () => collector.Logs.Contains((Trace, "cluster-2 took command c1")) && collector.Metrics.Contains("twin.events"));
        await child.LineAsync(line => line.EndsWith($"trace_id={Trace}", StringComparison.Ordinal));
        Assert.Equal("twin-under-test", collector.Resource["service.name"]);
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
        string[] all = ["TRACES", "METRICS", "LOGS"];
        Assert.Equal(signals, string.Join(' ', all.Where(name => OtlpSignal.IfWanted(name, Set(variables)) is not null)));
    }

    [Fact]
    public void An_endpoint_without_a_scheme_is_refused_by_name() => Assert.StartsWith(
        "OTEL_EXPORTER_OTLP_ENDPOINT: expected a URL",
        Assert.Throws<InputException>(() => OtlpSignal.IfWanted("TRACES", Set("OTEL_EXPORTER_OTLP_ENDPOINT=localhost:4317")))
            .Message);

    private static IConfiguration Set(string variables) =>
        new ConfigurationBuilder().AddCommandLine(variables.Split(' ')).Build();
}
