using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Twin.Actors.Fleets;
using Twin.Host.Access;
using Twin.Host.Formats.Fleets;
using Twin.Host.Http;
using Twin.Host.Mqtt;
using Twin.Host.Serving;
using Twin.Host.Storage;

namespace Twin.Tests.Support;

/// <summary>The whole service inside the test process, on free loopback ports, with a data folder of its own.</summary>
internal sealed class TestService : IAsyncDisposable
{
    /// <summary>Typical parts at full duty, as <c>cluster-1</c> to <c>cluster-3</c>.</summary>
    public const string SmallFleet = "groups: [{ name: cluster, board: bd81a74-reference, count: 3 }]";

    private readonly TempFolder folder = new();
    private readonly StringWriter log = new();

    /// <summary>The writer that the service logs to. It locks itself for each write, so reading takes the same lock.</summary>
    private readonly TextWriter synchronizedLog;
    private readonly ServeSettings settings;
    private readonly ListeningSockets listeners;
    private readonly WebApplication app;
    private readonly List<MqttProbe> probes = [];
    private Task? stopping;

    private TestService(string? fleet, Func<ServeSettings, ServeSettings>? change, Action<WebApplicationBuilder>? adjust)
    {
        var contents = fleet is null ? new FleetContents([], []) : FleetFile.Load(folder.Write("fleet.yaml", fleet));
        var anyFreePort = new IPEndPoint(IPAddress.Loopback, 0);
        settings = new ServeSettings
        {
            Mqtt = new MqttOptions { Address = anyFreePort },
            Http = new HttpOptions { Address = anyFreePort },
            Fleet = new FleetOptions { Units = contents.Units },
            DeviceGroups = contents.DeviceGroups,
            Alarms = contents.Alarms,
            Storage = new StorageOptions { DataFolder = folder.PathTo("data") },
        };
        settings = change?.Invoke(settings) ?? settings;
        listeners = settings.OpenListeners();
        synchronizedLog = TextWriter.Synchronized(log);
        app = TwinService.Build(settings, listeners, builder =>
        {
            new TerminalLog(synchronizedLog, TimeProvider.System).AddTo(builder.Logging, LogLevel.Information);
            adjust?.Invoke(builder);
        });
        var handler = new SocketsHttpHandler { UseProxy = false };
        handler.SslOptions.RemoteCertificateValidationCallback =
            (_, server, chain, errors) => Certificates.IsTrusted(Broker.TrustedRoots, server, chain, errors);
        Http = new HttpClient(handler) { BaseAddress = HttpUrl };
    }

    public HttpClient Http { get; }

    public Uri HttpUrl => listeners.HttpUrl;

    public Uri MqttUrl => listeners.MqttUrl;

    /// <summary>The outside broker if there is one, or else the embedded broker with its certificate trusted.</summary>
    public BrokerAddress Broker
    {
        get
        {
            if (settings.Mqtt.OutsideBroker is { } outside)
            {
                return outside;
            }

            return new BrokerAddress(MqttUrl) { TrustedRoots = settings.Access.Tls is { } tls ? [tls.Certificate] : null };
        }
    }

    public IServiceProvider Services => app.Services;

    /// <summary>Everything that the service has logged so far.</summary>
    public string Log
    {
        get
        {
            lock (synchronizedLog)
            {
                return log.ToString();
            }
        }
    }

    /// <summary>Returns once the service is ready.</summary>
    /// <param name="fleet">A fleet file's text; null means no units.</param>
    /// <param name="change">Changes the settings before the service is built.</param>
    /// <param name="adjust">Changes the application's builder, for example to replace a service.</param>
    public static async Task<TestService> StartAsync(
        string? fleet = SmallFleet, Func<ServeSettings, ServeSettings>? change = null,
        Action<WebApplicationBuilder>? adjust = null)
    {
        var service = new TestService(fleet, change, adjust);
        try
        {
            using var timeout = new CancellationTokenSource(Eventually.Timeout);
            await service.app.StartAsync(timeout.Token);
            await service.app.WaitUntilReadyAsync(timeout.Token);
            return service;
        }
        catch (Exception problem)
        {
            await service.DisposeAsync();
            if (problem is OperationCanceledException)
            {
                throw new TimeoutException($"The service never became ready. Its log:\n{service.Log}", problem);
            }

            throw;
        }
    }

    public T GetService<T>()
        where T : notnull => Services.GetRequiredService<T>();

    /// <summary>Connects a client that is disposed with the service. With no filters it subscribes to all topics.</summary>
    public async Task<MqttProbe> ConnectProbeAsync(params string[] filters)
    {
        var probe = await MqttProbe.ConnectAsync(Broker, filters is [] ? [Topics.Root + "#"] : filters);
        probes.Add(probe);
        return probe;
    }

    /// <summary>Stops the service once, however often it is called.</summary>
    public Task StopAsync() => stopping ??= app.StopAsync();

    public async ValueTask DisposeAsync()
    {
        foreach (var probe in probes)
        {
            await probe.DisposeAsync();
        }

        Http.Dispose();
        await StopAsync();
        await app.DisposeAsync();
        listeners.Dispose();
        folder.Dispose();
    }
}
