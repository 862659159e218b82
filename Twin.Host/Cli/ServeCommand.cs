using System.CommandLine;
using Twin.Actors.Fleets;
using Twin.Host.Access;
using Twin.Host.Formats.Fleets;
using Twin.Host.Mqtt;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Host.Serving;

namespace Twin.Host.Cli;

/// <summary><c>twin serve</c>: the live fleet, until Ctrl+C or SIGTERM.</summary>
internal sealed class ServeCommand : Command
{
    private const string DemoFleet = "demo-fleet.yaml";

    private readonly Argument<string?> fleet =
        new("FLEET") { Description = "A fleet file [default: a demo of all five chips]", Arity = ArgumentArity.ZeroOrOne };
    private readonly NetworkFlags network = new();
    private readonly FleetFlags storage = new();
    private readonly Option<string> node =
        Flag.Text("--node", "NAME", "This service's name in nodes/NAME/status [default: the machine's]");
    private readonly Option<bool> homeAssistant =
        Flag.Switch("--home-assistant", "Announce the units by Home Assistant's MQTT discovery");
    private readonly Option<Verbosity> verbosity =
        Terminal.Choice(
            "--log-level", "How much goes to standard error", Verbosity.Info, Verbosity.Debug, Verbosity.Warn, Verbosity.Error);

    public ServeCommand()
        : base("serve", "Run a live fleet, with MQTT, HTTP and the dashboard")
    {
        Add(fleet);
        this.AddAll([.. network.Options, .. storage.Options, node, homeAssistant, verbosity]);
        SetAction(RunAsync);
    }

    private enum Verbosity
    {
        Debug = LogLevel.Debug,
        Info = LogLevel.Information,
        Warn = LogLevel.Warning,
        Error = LogLevel.Error,
    }

    public static ImmutableArray<UnitDefinition> DemoUnits()
    {
        using var reader = new StreamReader(
            typeof(ServeCommand).Assembly.GetManifestResourceStream(DemoFleet)
                ?? throw new FileNotFoundException($"{DemoFleet} is not built in."));
        return FleetFile.Read(Document.Parse(reader.ReadToEnd(), DemoFleet), folder: null);
    }

    private static void Announce(TextWriter output, ServeSettings settings, Listeners listeners, int units)
    {
        var (mqtt, http) = (listeners.MqttUrl.OriginalString, listeners.HttpUrl.OriginalString);
        var what = settings.Fleet.Cluster is not null ? "in a cluster" : units == 1 ? "1 unit" : $"{units} units";
        output.WriteLine($"ready {mqtt} {http} {what}");
        if (settings.Demo)
        {
            var where = mqtt == $"mqtt://{new MqttOptions().Address}" ? "" : $" --mqtt {mqtt}";
            output.WriteLine($"This is the demo fleet. Open {http}, or try: twin inject cluster-1 led-short --channel 3{where}");
        }

        output.Flush();
    }

    /// <summary>The nodes of a cluster may share a machine, so each is named by its own address.</summary>
    private static string DefaultNode(ClusterOptions? cluster)
    {
        var name = cluster?.Address is { } address ? $"{address.Host}-{address.Port}" : Environment.MachineName;
        return string.Concat(name.Where(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '.' or ':')) is { Length: > 0 } plain
            ? plain
            : MqttOptions.DefaultNode;
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using var signal = new StopSignal(cancellation);
        var settings = Settings(parsed);
        using var listeners = settings.OpenListeners();
        using var log = new TerminalLog(parsed.Error(), TimeProvider.System);
        if (settings is { Access: { Users.Open: false, Tls: null }, ExposedAddress: { } exposed })
        {
            await parsed.Error()
                .WriteLineAsync($"warning: passwords reach {exposed} in the clear; give --tls-cert and --tls-key");
        }

        await using var app =
            TwinService.Build(settings, listeners, builder => log.AddTo(builder.Logging, (LogLevel)parsed.GetValue(verbosity)));
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(signal.Token, app.Lifetime.ApplicationStopping);
        try
        {
            await app.StartAsync(stop.Token);
            await app.ReadyAsync(stop.Token);
            Announce(parsed.Out(), settings, listeners, app.Services.GetRequiredService<IFleet>().Status.Units);
            await Task.Delay(Timeout.Infinite, stop.Token);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The way that it is meant to end.
        }
        finally
        {
            await app.StopAsync(CancellationToken.None);
        }

        // Without a signal, a part of it gave up, and has logged why.
        return signal.Token.IsCancellationRequested ? ExitCode.Ok : ExitCode.Failed;
    }

    private ServeSettings Settings(ParseResult parsed)
    {
        var settings = network.Read(parsed) with { Storage = storage.ReadStorage(parsed) };
        var options = storage.Read(parsed);
        var path = parsed.GetValue(fleet);
        if (options.Cluster is not null && settings.Mqtt.Broker is null)
        {
            throw new InputException("--cluster: the nodes of a cluster share an outside broker; give it with --broker");
        }

        return settings with
        {
            Fleet = options with { Units = path is null ? DemoUnits() : FleetFile.Load(path) },
            Demo = path is null,
            Mqtt = settings.Mqtt with
            {
                HomeAssistant = parsed.GetValue(homeAssistant),
                Node = parsed.GetValue(node) is not { } name ? DefaultNode(options.Cluster)
                    : UnitId.IsValid(name) ? name
                    : throw new InputException($"--node is named like a unit: {UnitId.Rule}"),
            },
        };
    }
}
