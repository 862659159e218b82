using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;
using Twin.Actors.Fleets;
using Twin.Host.ReadModel;

namespace Twin.Host.Observability;

internal static class ObservabilityHosting
{
    /// <summary>
    /// Adds <see cref="Instruments"/>, and an OTLP exporter for each signal that the <c>OTEL_*</c> variables ask for.
    /// </summary>
    /// <param name="node">The name of this service among others that export to one collector.</param>
    public static void AddObservability(this WebApplicationBuilder builder, string node)
    {
        var (traces, metrics, logs) = (Signal("TRACES"), Signal("METRICS"), Signal("LOGS"));

        // The variable has had its say on the exporters. The SDK would also take /metrics away.
        builder.Configuration[OtlpSignal.DisabledVariable] = "false";
        builder.Services.AddSingleton<Instruments>();
        var version = typeof(ObservabilityHosting).Assembly.GetName().Version?.ToString(3);
        var telemetry = builder.Services.AddOpenTelemetry().ConfigureResource(resource =>
            resource.AddService("twin", serviceVersion: version, serviceInstanceId: node)
                .AddEnvironmentVariableDetector());
        telemetry.WithMetrics(meters =>
        {
            meters.AddMeter(Instruments.Name, "System.Runtime").AddPrometheusExporter(scrape =>
            {
                scrape.ScrapeResponseCacheDurationMilliseconds = 0;
                scrape.ScopeInfoEnabled = false;
            });
            if (metrics is not null)
            {
                meters.AddOtlpExporter(metrics.Name, metrics.Configure);
            }
        });

        // Meters are found by name, so two services in one process would otherwise read each other's.
        builder.Services.ConfigureOpenTelemetryMeterProvider((services, meters) => meters.AddView(instrument =>
            instrument.Meter.Scope is FleetView owner && owner != services.GetRequiredService<FleetView>()
                ? MetricStreamConfiguration.Drop
                : null));
        if (traces is not null)
        {
            telemetry.WithTracing(tracing => tracing.AddSource(Instruments.Name).AddOtlpExporter(traces.Name, traces.Configure));
        }

        if (logs is not null)
        {
            telemetry.WithLogging(
                logging => logging.AddOtlpExporter(logs.Name, logs.Configure), options => options.IncludeFormattedMessage = true);
        }

        OtlpSignal? Signal(string name) => OtlpSignal.IfWanted(name, builder.Configuration);
    }

    public static void MapMetrics(this WebApplication app)
    {
        app.Services.GetRequiredService<Instruments>().Watch(app.Services.GetRequiredService<IFleet>());
        app.MapPrometheusScrapingEndpoint();
    }
}
