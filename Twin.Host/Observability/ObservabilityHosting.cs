using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Host.ReadModel;

namespace Twin.Host.Observability;

/// <summary>Registers OpenTelemetry: the Prometheus endpoint always, and OTLP exporters on request.</summary>
internal static class ObservabilityHosting
{
    /// <summary>The SDK's own meter, which counts the spans and log records that a full queue drops.</summary>
    private const string SdkMeter = "otel.sdk.experimental";

    /// <summary>
    /// Adds <see cref="Instruments"/>, and an OTLP exporter for each signal that the <c>OTEL_*</c> variables ask for.
    /// </summary>
    /// <param name="node">The name of this service among others that export to one collector.</param>
    public static void AddObservability(this WebApplicationBuilder builder, string node)
    {
        var traces = OtlpSignal.ReadIfRequested("TRACES", builder.Configuration);
        var metrics = OtlpSignal.ReadIfRequested("METRICS", builder.Configuration);
        var logs = OtlpSignal.ReadIfRequested("LOGS", builder.Configuration);

        // OTEL_SDK_DISABLED has already turned the exporters off. If the SDK saw it, it would turn /metrics off too.
        builder.Configuration[OtlpSignal.DisabledVariable] = "false";
        builder.Services.AddSingleton<Instruments>();

        var telemetry = builder.Services.AddOpenTelemetry();
        telemetry.ConfigureResource(resource => DescribeService(resource, node));
        telemetry.WithMetrics(meters => ConfigureMetrics(meters, metrics));
        builder.Services.ConfigureOpenTelemetryMeterProvider(DropMetersOfOtherServices);
        if ((traces ?? metrics ?? logs) is not null)
        {
            builder.Services.AddSingleton<ExportErrorListener>();
        }

        if (traces is not null)
        {
            telemetry.WithTracing(tracing => tracing.AddSource(Instruments.Name).AddOtlpExporter(traces.Name, traces.Configure));
        }

        if (logs is not null)
        {
            telemetry.WithLogging(
                logging => logging.AddOtlpExporter(logs.Name, logs.Configure),
                options => options.IncludeFormattedMessage = true);
        }
    }

    /// <summary>Serves <c>/metrics</c>.</summary>
    public static void MapMetrics(this WebApplication app)
    {
        var instruments = app.Services.GetRequiredService<Instruments>();
        instruments.ObserveFleet(app.Services.GetRequiredService<FleetCensus>());
        instruments.ObserveNode(app.Services.GetRequiredService<IFleet>());
        instruments.ObserveErrors(
            app.Services.GetRequiredService<ErrorReporter>(), app.Services.GetRequiredService<SetAsideRows>());
        app.MapPrometheusScrapingEndpoint();

        // The endpoint has created the meter provider, so measurements count from here on.
        instruments.StartCountersAtZero();

        // It listens from its creation until the service is disposed.
        app.Services.GetService<ExportErrorListener>();
    }

    private static void DescribeService(ResourceBuilder resource, string node)
    {
        var version = typeof(ObservabilityHosting).Assembly.GetName().Version?.ToString(3);
        resource.AddService("twin", serviceVersion: version, serviceInstanceId: node);

        // Added last, so that OTEL_SERVICE_NAME and OTEL_RESOURCE_ATTRIBUTES override the defaults.
        resource.AddEnvironmentVariableDetector();
    }

    private static void ConfigureMetrics(MeterProviderBuilder meters, OtlpSignal? export)
    {
        meters.AddMeter(Instruments.Name, "System.Runtime", SdkMeter);
        meters.AddPrometheusExporter(scrape =>
        {
            scrape.ScrapeResponseCacheDurationMilliseconds = 0;
            scrape.ScopeInfoEnabled = false;
        });
        if (export is not null)
        {
            meters.AddOtlpExporter(export.Name, export.Configure);
        }
    }

    /// <summary>Meters are found by name, so two services in one process would otherwise read each other's.</summary>
    private static void DropMetersOfOtherServices(IServiceProvider services, MeterProviderBuilder meters)
    {
        meters.AddView(instrument =>
        {
            var isForeign = instrument.Meter.Scope is FleetView owner && owner != services.GetRequiredService<FleetView>();
            return isForeign ? MetricStreamConfiguration.Drop : null;
        });
    }
}
