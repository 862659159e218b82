using OpenTelemetry.Exporter;

namespace Twin.Host.Observability;

/// <summary>
/// The export settings of one signal: traces, metrics or logs. The SDK reads the variables that all three share. The SDK reads
/// the per-signal variables only if it is set to export all three signals, which would send unwanted signals to its default port.
/// So this class reads them. A setting that is null is left to the SDK.
/// </summary>
/// <param name="Name">As in the variables' names: <c>TRACES</c>.</param>
internal sealed record OtlpSignal(string Name, Uri? Endpoint, OtlpExportProtocol? Protocol, string? Headers, int? TimeoutMs)
{
    public const string DisabledVariable = "OTEL_SDK_DISABLED";

    private const string Prefix = "OTEL_EXPORTER_OTLP_";
    private const string IntervalVariable = "OTEL_METRIC_EXPORT_INTERVAL";

    public OtlpExportCompression? Compression { get; init; }

    /// <summary>Null unless an endpoint is given for the signal, or its exporter is named as <c>otlp</c>.</summary>
    /// <exception cref="InputException">A variable cannot be understood.</exception>
    public static OtlpSignal? ReadIfRequested(string name, IConfiguration variables)
    {
        var ownEndpoint = ReadVariable(variables, $"{Prefix}{name}_ENDPOINT");
        var endpoint = ownEndpoint ?? ReadVariable(variables, $"{Prefix}ENDPOINT");
        var exporters = ReadVariable(variables, $"OTEL_{name}_EXPORTER");
        var isRequested = exporters is null ? endpoint is not null : ListsOtlp(exporters);
        var isDisabled = ReadVariable(variables, DisabledVariable)?.IsWord("true") == true;
        if (!isRequested || isDisabled)
        {
            return null;
        }

        // The SDK throws on this, with no word of the variable.
        if (name == "METRICS" && ReadVariable(variables, IntervalVariable)?.IsWord("0") == true)
        {
            throw new InputException($"{IntervalVariable} takes a number of milliseconds above 0");
        }

        // The shared endpoint is only checked here, because the SDK would silently replace a bad one with its default.
        var url = endpoint is null ? null : ParseEndpoint(endpoint);
        var protocol = ReadVariable(variables, $"{Prefix}{name}_PROTOCOL") ?? ReadVariable(variables, $"{Prefix}PROTOCOL");
        var headers = ReadVariable(variables, $"{Prefix}{name}_HEADERS") ?? ReadVariable(variables, $"{Prefix}HEADERS");
        var compression = ReadVariable(variables, $"{Prefix}{name}_COMPRESSION");
        return new OtlpSignal(
            name,
            Endpoint: ownEndpoint is null ? null : url,
            Protocol: protocol is null ? null : ParseProtocol(protocol),
            Headers: headers is null ? null : ParseHeaders(headers),
            TimeoutMs: ReadVariable(variables, $"{Prefix}{name}_TIMEOUT")?.ReadWholeNumber(1, int.MaxValue))
        {
            Compression = compression is null ? null : ParseCompression(compression),
        };
    }

    public void Configure(OtlpExporterOptions options)
    {
        options.Protocol = Protocol ?? options.Protocol;
        options.Headers = Headers ?? options.Headers;
        options.TimeoutMilliseconds = TimeoutMs ?? options.TimeoutMilliseconds;
        options.Compression = Compression ?? options.Compression;
        if (Endpoint is not null)
        {
            options.Endpoint = Endpoint;
        }
    }

    /// <summary>A variable as a document node, whose errors name it. Null if it is unset or blank.</summary>
    private static Scalar? ReadVariable(IConfiguration variables, string variable)
    {
        var value = variables[variable]?.Trim();
        if (string.IsNullOrEmpty(value))
        {
            return null;
        }

        return new Scalar(new SourcePosition(null, 0, key: variable), value);
    }

    private static bool ListsOtlp(DocumentNode exporters)
    {
        var names = exporters.ReadText().Split(',', StringSplitOptions.TrimEntries);
        return names.Contains("otlp", StringComparer.OrdinalIgnoreCase);
    }

    /// <summary>The error does not quote the value, which often holds a secret.</summary>
    private static string ParseHeaders(DocumentNode node)
    {
        var pairs = Uri.UnescapeDataString(node.ReadText()).TrimEnd(',').Split(',');
        if (!pairs.All(pair => pair.Contains('=')))
        {
            throw node.Error("expected NAME=VALUE pairs with commas between them");
        }

        return node.ReadText();
    }

    /// <summary>As in the SDK, a word that is not known leaves the default.</summary>
    private static OtlpExportCompression? ParseCompression(DocumentNode node)
    {
        if (node.IsWord("gzip"))
        {
            return OtlpExportCompression.GZip;
        }

        return node.IsWord("none") ? OtlpExportCompression.None : null;
    }

    private static Uri ParseEndpoint(DocumentNode node)
    {
        if (Uri.TryCreate(node.ReadText(), UriKind.Absolute, out var url) && url.Scheme is "http" or "https")
        {
            return url;
        }

        throw node.ExpectedError("a URL that begins with http:// or https://");
    }

    private static OtlpExportProtocol ParseProtocol(DocumentNode node)
    {
        if (node.IsWord("grpc"))
        {
            return OtlpExportProtocol.Grpc;
        }

        if (node.IsWord("http/protobuf"))
        {
            return OtlpExportProtocol.HttpProtobuf;
        }

        throw node.ExpectedError("grpc or http/protobuf");
    }
}
