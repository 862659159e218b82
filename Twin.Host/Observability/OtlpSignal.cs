using OpenTelemetry.Exporter;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Observability;

/// <summary>
/// The export of traces, metrics or logs. The SDK reads the variables that all three share, but those of one signal only when it
/// exports all three, which would send the other two to a port that nobody named.
/// </summary>
/// <param name="Name">As in the variables' names: <c>TRACES</c>.</param>
internal sealed record OtlpSignal(string Name, Uri? Endpoint, OtlpExportProtocol? Protocol, string? Headers, int? TimeoutMs)
{
    public const string DisabledVariable = "OTEL_SDK_DISABLED";

    private const string Prefix = "OTEL_EXPORTER_OTLP_";

    /// <summary>Null unless an endpoint is given for the signal, or its exporter is named as <c>otlp</c>.</summary>
    /// <exception cref="InputException">A variable cannot be understood.</exception>
    public static OtlpSignal? IfWanted(string name, IConfiguration variables)
    {
        var (own, shared) = (Get($"{Prefix}{name}_ENDPOINT"), Get($"{Prefix}ENDPOINT"));
        var wanted = Get($"OTEL_{name}_EXPORTER") is { } exporters
            ? exporters.Text().Split(',', StringSplitOptions.TrimEntries).Contains("otlp", StringComparer.OrdinalIgnoreCase)
            : (own ?? shared) is not null;
        if (!wanted || Get(DisabledVariable)?.Is("true") == true)
        {
            return null;
        }

        // Left to the SDK, a bad address would quietly become its default one.
        var endpoint = (own ?? shared) is { } address ? Address(address) : null;
        return new OtlpSignal(
            name,
            own is null ? null : endpoint,
            (Get($"{Prefix}{name}_PROTOCOL") ?? Get($"{Prefix}PROTOCOL")) is { } protocol ? ProtocolOf(protocol) : null,
            Get($"{Prefix}{name}_HEADERS")?.Text(),
            Get($"{Prefix}{name}_TIMEOUT")?.Whole(1, int.MaxValue));

        DocumentNode? Get(string variable) =>
            variables[variable]?.Trim() is { Length: > 0 } value ? new Scalar(new SourcePosition(null, 0, key: variable), value) : null;
    }

    public void Configure(OtlpExporterOptions options)
    {
        options.Protocol = Protocol ?? options.Protocol;
        options.Headers = Headers ?? options.Headers;
        options.TimeoutMilliseconds = TimeoutMs ?? options.TimeoutMilliseconds;
        if (Endpoint is not null)
        {
            options.Endpoint = Endpoint;
        }
    }

    private static Uri Address(DocumentNode node) =>
        Uri.TryCreate(node.Text(), UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
            ? url
            : throw node.Expected("a URL that begins with http:// or https://");

    private static OtlpExportProtocol ProtocolOf(DocumentNode node) =>
        node.Is("grpc") ? OtlpExportProtocol.Grpc
        : node.Is("http/protobuf") ? OtlpExportProtocol.HttpProtobuf
        : throw node.Expected("grpc or http/protobuf");
}
