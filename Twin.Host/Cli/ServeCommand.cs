using System.CommandLine;
using Twin.Actors.Fleets;
using Twin.Host.Access;
using Twin.Host.Formats.Fleets;
using Twin.Host.Mqtt;
using Twin.Host.Serving;

namespace Twin.Host.Cli;

/// <summary><c>twin serve [FLEET]</c>: runs the live fleet until Ctrl+C or SIGTERM.</summary>
internal sealed class ServeCommand : Command
{
    private const string DemoFleetResource = "demo-fleet.yaml";

    private readonly Argument<string?> fleetArgument = new("FLEET")
    {
        Description = "A fleet file [default: a demo of all five chips]",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly NetworkFlags networkFlags = new();
    private readonly FleetFlags fleetFlags = new();
    private readonly ClusterTlsFlags clusterTlsFlags = new();

    private readonly Option<string> nodeFlag =
        Flag.Text("--node", "NAME", "This service's name in nodes/NAME/status [default: the machine's]");

    private readonly Option<bool> homeAssistantFlag =
        Flag.Switch("--home-assistant", "Announce the units by Home Assistant's MQTT discovery");

    private readonly Option<Verbosity> logLevelFlag = Flag.Choice(
        "--log-level", "How much goes to standard error", Verbosity.Info, Verbosity.Debug, Verbosity.Warn, Verbosity.Error);

    public ServeCommand()
        : base("serve", "Run a live fleet, with MQTT, HTTP and the dashboard")
    {
        Add(fleetArgument);
        this.AddAll([.. networkFlags.Options, .. fleetFlags.Options, .. clusterTlsFlags.Options]);
        this.AddAll([nodeFlag, homeAssistantFlag, logLevelFlag]);
        SetAction(RunAsync);
    }

    /// <summary>The words of <c>--log-level</c>. Each has the value of its <see cref="LogLevel"/>.</summary>
    private enum Verbosity
    {
        Debug = LogLevel.Debug,
        Info = LogLevel.Information,
        Warn = LogLevel.Warning,
        Error = LogLevel.Error,
    }

    /// <summary>Loads the built-in fleet, which runs when no fleet file is given.</summary>
    public static FleetContents LoadDemoFleet()
    {
        var stream = typeof(ServeCommand).Assembly.GetManifestResourceStream(DemoFleetResource)
            ?? throw new FileNotFoundException($"{DemoFleetResource} is not built in.");
        using var reader = new StreamReader(stream);
        var document = Document.Parse(reader.ReadToEnd(), DemoFleetResource);
        return FleetFile.ReadContents(document, folder: null);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using var signal = new StopSignal(cancellation);
        var settings = clusterTlsFlags.AddTo(ReadSettings(parsed), parsed);
        var logLevel = (LogLevel)parsed.GetValue(logLevelFlag);

        // The ports are taken first, so that a port in use is reported before anything is stored.
        using var listeners = settings.OpenListeners();
        using var log = new TerminalLog(parsed.Error(), TimeProvider.System);
        WarnIfPasswordsAreExposed(parsed, settings);

        await using var app = TwinService.Build(settings, listeners, builder => log.AddTo(builder.Logging, logLevel));
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(signal.Token, app.Lifetime.ApplicationStopping);
        try
        {
            // Cancelling the start would make every part that has started look as if it had failed.
            await app.StartAsync(CancellationToken.None);
            await app.WaitUntilReadyAsync(stop.Token);
            var unitCount = app.Services.GetRequiredService<IFleet>().Status.UnitCount;
            WriteReadyLine(parsed.Out(), settings, listeners, unitCount);
            await Task.Delay(Timeout.Infinite, stop.Token);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // This is the normal way out of the delay above.
        }
        finally
        {
            await app.StopAsync(CancellationToken.None);
        }

        // If no signal stopped the service, one of its parts failed and has logged why.
        return signal.Token.IsCancellationRequested ? ExitCode.Ok : ExitCode.Failed;
    }

    private ServeSettings ReadSettings(ParseResult parsed)
    {
        var network = networkFlags.Read(parsed);
        var storage = fleetFlags.ReadStorage(parsed);
        var fleet = fleetFlags.ReadFleet(parsed);
        if (fleet.Cluster is not null && network.Mqtt.OutsideBroker is null)
        {
            throw new InputException("--cluster: the nodes of a cluster share an outside broker; give it with --broker");
        }

        var fleetPath = parsed.GetValue(fleetArgument);
        var contents = fleetPath is null ? LoadDemoFleet() : FleetFile.Load(fleetPath, Environment.GetEnvironmentVariable);
        var nodeName = ReadNodeName(parsed) ?? ChooseDefaultNodeName(fleet.Cluster);
        return network with
        {
            Storage = storage,
            History = fleetFlags.ReadHistory(parsed),
            Fleet = fleet with { Units = contents.Units },
            DeviceGroups = contents.DeviceGroups,
            Alarms = contents.Alarms,
            IsDemo = fleetPath is null,
            Mqtt = network.Mqtt with { HomeAssistant = parsed.GetValue(homeAssistantFlag), Node = nodeName },
        };
    }

    private string? ReadNodeName(ParseResult parsed)
    {
        var name = parsed.GetValue(nodeFlag);
        if (name is not null && !UnitId.IsValid(name))
        {
            throw new InputException($"--node is named like a unit: {UnitId.Rule}");
        }

        return name;
    }

    /// <summary>The nodes of a cluster may share a machine, so each is named by its own address.</summary>
    private static string ChooseDefaultNodeName(ClusterNodeOptions? cluster)
    {
        var name = cluster is null ? Environment.MachineName : $"{cluster.Address.Host}-{cluster.Address.Port}";
        var topicSafeName = string.Concat(name.Where(IsAllowedInNodeName));
        return topicSafeName.Length > 0 ? topicSafeName : MqttOptions.DefaultNode;
    }

    private static bool IsAllowedInNodeName(char character) =>
        char.IsAsciiLetterOrDigit(character) || character is '-' or '.' or ':';

    private static void WarnIfPasswordsAreExposed(ParseResult parsed, ServeSettings settings)
    {
        var takesPlainPasswords = !settings.Access.Users.AllowsAnonymous && settings.Access.Tls is null;
        if (takesPlainPasswords && settings.ExposedAddress is { } exposed)
        {
            parsed.WriteWarning($"passwords reach {exposed} in the clear; give --tls-cert and --tls-key");
        }
    }

    /// <summary>Scripts and the benchmark wait for this line, and read the two URLs from it.</summary>
    private static void WriteReadyLine(TextWriter output, ServeSettings settings, ListeningSockets listeners, int unitCount)
    {
        var mqttUrl = listeners.MqttUrl.OriginalString;
        var httpUrl = listeners.HttpUrl.OriginalString;
        output.WriteLine($"ready {mqttUrl} {httpUrl} {DescribeFleetSize(settings, unitCount)}");
        if (settings.IsDemo)
        {
            var isDefaultAddress = mqttUrl == $"mqtt://{new MqttOptions().Address}";
            var addressFlag = isDefaultAddress ? "" : $" --mqtt {mqttUrl}";
            var example = $"twin inject cluster-1 led-short --channel 3{addressFlag}";
            output.WriteLine($"This is the demo fleet. Open {httpUrl}, or try: {example}");
        }

        output.Flush();
    }

    private static string DescribeFleetSize(ServeSettings settings, int unitCount)
    {
        if (settings.Fleet.Cluster is not null)
        {
            return "in a cluster";
        }

        return unitCount == 1 ? "1 unit" : $"{unitCount} units";
    }
}
