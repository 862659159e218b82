using System.CommandLine;
using System.Runtime.InteropServices;
using MQTTnet.Exceptions;
using Twin.Actors.Chips;
using Twin.Host.Bench;
using Twin.Host.Files;
using Twin.Host.Files.Documents;

namespace Twin.Host.Cli;

/// <summary><c>twin bench</c>. It takes no address: load goes only to a service that it starts itself.</summary>
internal sealed class BenchCommand : Command
{
    private const int DefaultUnits = 5000;
    private const double DefaultFaultsPerSecond = 200;
    private const int MaxFaults = 1_000_000;

    private static readonly QuantityRange Span = new(Dimension.Seconds, 0.1, 3600);
    private static readonly QuantityRange Rate = new(Dimension.Number, 0, 100_000);

    private readonly Option<string> units = Flag("--units", "N", $"Simulated units, varied and dimmed [default: {DefaultUnits}; 0 with --real]");
    private readonly Option<string> idle = Flag("--idle", "TIME", "How long to watch the settled fleet [default: 5s]");
    private readonly Option<string> duration = Flag("--duration", "TIME", "How long to send faults and telemetry [default: 10s]");
    private readonly Option<string> faults = Flag("--faults-per-second", "N", $"[default: {DefaultFaultsPerSecond}, or what a small fleet can take]");
    private readonly Option<string> stuck = Flag("--stuck", "N", "Hold this many of the units in OVP hiccup or current limit meanwhile");
    private readonly Option<string> real = Flag("--real", "N", "Real units, mirrored from noisy telemetry");
    private readonly Option<string> samples = Flag("--samples-per-second", "N", "From all real units together [default: one from each in 2 s]");
    private readonly Option<bool> burst = new("--burst") { Description = "Then inject a fault into every unit at once" };
    private readonly Option<bool> restart = new("--restart") { Description = "Last, kill the service and time its start from the journal" };
    private readonly Option<OutputFormat> format = Terminal.FormatOption(OutputFormat.Json);

    public BenchCommand()
        : base("bench", "Size your hardware: start a service on loopback, load it, and measure it through MQTT")
    {
        foreach (var option in (Option[])[units, idle, duration, faults, stuck, real, samples, burst, restart, format])
        {
            Add(option);
        }

        SetAction(RunAsync);
    }

    private static Option<string> Flag(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var plan = Plan(parsed);

        // So that an interrupted run still ends its service and removes its folder.
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using PosixSignalRegistration interrupt = On(PosixSignal.SIGINT), terminate = On(PosixSignal.SIGTERM);
        try
        {
            var report = await new BenchRun(plan, stage => parsed.Error().WriteLine(stage), stop.Token).RunAsync();
            if (parsed.GetValue(format) == OutputFormat.Json)
            {
                await parsed.Out().WriteLineAsync(TwinJson.ToText(report));
            }
            else
            {
                parsed.Screen().Write(BenchTable.Of(report));
            }

            return report.Passed ? ExitCode.Ok : ExitCode.Failed;
        }
        catch (Exception problem) when (
            problem is BenchFailedException or OperationCanceledException or TimeoutException or HttpRequestException or MqttCommunicationException)
        {
            await parsed.Error().WriteLineAsync($"error: the run did not finish: {(stop.IsCancellationRequested ? "interrupted" : problem.Message)}");
            return ExitCode.Failed;
        }

        PosixSignalRegistration On(PosixSignal signal) => PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = true;
            stop.Cancel();
        });
    }

    private BenchPlan Plan(ParseResult parsed)
    {
        var mirrored = Given(real)?.Whole(0, FleetFile.MaxUnits) ?? 0;
        var simulated = Given(units)?.Whole(mirrored > 0 ? 0 : 1, FleetFile.MaxUnits - mirrored) ?? (mirrored > 0 ? 0 : DefaultUnits);
        var held = Given(stuck)?.Whole(0, simulated) ?? 0;
        var seconds = Given(duration)?.Quantity(Span) ?? 10;
        var most = Math.Min((simulated - held) / Math.Min(seconds, FaultLoad.RoundSeconds), MaxFaults / seconds);
        var rate = Given(faults)?.Quantity(Rate) ?? Math.Min(most, DefaultFaultsPerSecond);
        var reports = Given(samples)?.Quantity(Rate) ?? Math.Min(mirrored / 2.0, Rate.Max);
        return rate > most ? throw new InputException(
                $"{faults.Name}: at most {most:G6} here, since a unit takes one fault in {FaultLoad.RoundSeconds} s and a run {MaxFaults} in all")
            : reports > 0 && mirrored == 0 ? throw new InputException($"{samples.Name}: say how many units send them, with {real.Name}")
            : new BenchPlan(
                simulated, mirrored, TimeSpan.FromSeconds(Given(idle)?.Quantity(Span) ?? 5), TimeSpan.FromSeconds(seconds), rate, reports, held,
                parsed.GetValue(restart), parsed.GetValue(burst));

        Node? Given(Option<string> flag) => parsed.GetValue(flag) is { } text ? new Scalar(new Place(null, 0, key: flag.Name), text) : null;
    }
}
