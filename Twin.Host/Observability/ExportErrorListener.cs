using System.Diagnostics.Tracing;
using Twin.Actors.Fleets;

namespace Twin.Host.Observability;

/// <summary>
/// Reports what the OTLP exporter tells only to its event source, such as a collector that is away. The exporter drops such a
/// batch, and by default does not try it again.
/// </summary>
internal sealed class ExportErrorListener(ErrorReporter errors) : EventListener
{
    private const string ExporterSource = "OpenTelemetry-Exporter-OpenTelemetryProtocol";

    protected override void OnEventSourceCreated(EventSource eventSource)
    {
        if (eventSource.Name == ExporterSource)
        {
            EnableEvents(eventSource, EventLevel.Warning);
        }
    }

    protected override void OnEventWritten(EventWrittenEventArgs eventData)
    {
        if (eventData is { Message: { } template, Payload: { } payload })
        {
            // An exception comes as text, with its stack trace after the first line.
            var firstLine = string.Format(template, [.. payload]).Split('\n')[0].TrimEnd();
            errors.Report(ErrorPlace.Export, $"OpenTelemetry: {firstLine}");
        }
    }
}
