using System.Collections.Concurrent;
using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;

namespace Twin.Tests.Observability;

/// <summary>Receives OTLP over HTTP on a free loopback port, and keeps all of it.</summary>
internal sealed class OtlpCollector : IAsyncDisposable
{
    // The field numbers of opentelemetry-proto, each named for its message and its field.
    private const int RequestResources = 1;
    private const int ResourceGroupResource = 1;
    private const int ResourceGroupScopes = 2;
    private const int ResourceAttributes = 1;
    private const int ScopeRecords = 2;
    private const int SpanTraceId = 1;
    private const int SpanId = 2;
    private const int SpanParentId = 4;
    private const int SpanName = 5;
    private const int SpanStartNs = 7;
    private const int SpanEndNs = 8;
    private const int SpanAttributes = 9;
    private const int LogBody = 5;
    private const int LogTraceId = 9;
    private const int MetricName = 1;
    private const int AttributeKey = 1;
    private const int AttributeValue = 2;
    private const int AnyValueString = 1;
    private const int AnyValueInt = 3;
    private const int AnyValueDouble = 4;

    private readonly ConcurrentQueue<(string Path, ProtobufValue Body)> requests = [];
    private readonly WebApplication app;

    private OtlpCollector()
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        app = builder.Build();
        app.Run(async context =>
        {
            using var body = new MemoryStream();
            await context.Request.Body.CopyToAsync(body);
            requests.Enqueue((context.Request.Path, new ProtobufValue(body.ToArray())));
        });
    }

    public string Url => app.Urls.Single();

    public List<ExportedSpan> Spans => [.. GetRecords("/v1/traces").Select(ReadSpan)];

    public List<(string TraceId, string Text)> Logs => [.. GetRecords("/v1/logs").Select(ReadLog)];

    public List<string> MetricNames => [.. GetRecords("/v1/metrics").Select(metric => metric.GetField(MetricName).AsText())];

    public static async Task<OtlpCollector> StartAsync()
    {
        var collector = new OtlpCollector();
        await collector.app.StartAsync();
        return collector;
    }

    /// <summary>How the sender described itself in its first request.</summary>
    public Dictionary<string, string> GetResourceAttributes()
    {
        var resource = requests.First().Body.GetField(RequestResources).GetField(ResourceGroupResource);
        return ReadAttributes(resource.GetRepeatedField(ResourceAttributes));
    }

    public ValueTask DisposeAsync() => app.DisposeAsync();

    private static ExportedSpan ReadSpan(ProtobufValue span) => new(
        TraceId: span.GetField(SpanTraceId).AsHex(),
        Id: span.GetField(SpanId).AsHex(),
        ParentId: span.GetField(SpanParentId).AsHex(),
        Name: span.GetField(SpanName).AsText(),
        Seconds: (span.GetField(SpanEndNs).AsInt64() - span.GetField(SpanStartNs).AsInt64()) / 1e9,
        Attributes: ReadAttributes(span.GetRepeatedField(SpanAttributes)));

    private static (string TraceId, string Text) ReadLog(ProtobufValue log) =>
        (log.GetField(LogTraceId).AsHex(), log.GetField(LogBody).GetField(AnyValueString).AsText());

    private static Dictionary<string, string> ReadAttributes(IEnumerable<ProtobufValue> attributes) => attributes.ToDictionary(
        attribute => attribute.GetField(AttributeKey).AsText(),
        attribute => FormatAnyValue(attribute.GetField(AttributeValue)));

    private static string FormatAnyValue(ProtobufValue value)
    {
        if (value.HasField(AnyValueInt))
        {
            return $"{value.GetField(AnyValueInt).AsInt64()}";
        }

        if (value.HasField(AnyValueDouble))
        {
            return $"{value.GetField(AnyValueDouble).AsDouble()}";
        }

        return value.GetField(AnyValueString).AsText();
    }

    /// <summary>All three signals nest alike: resources, then scopes, then records.</summary>
    private IEnumerable<ProtobufValue> GetRecords(string path) => requests
        .Where(request => request.Path == path)
        .SelectMany(request => request.Body.GetRepeatedField(RequestResources))
        .SelectMany(resourceGroup => resourceGroup.GetRepeatedField(ResourceGroupScopes))
        .SelectMany(scope => scope.GetRepeatedField(ScopeRecords));
}
