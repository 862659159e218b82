using System.CommandLine;
using MQTTnet.Exceptions;
using Twin.Actors.Chips;
using Twin.Host.Benchmark;
using Twin.Host.Formats.Fleets;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Cli;

/// <summary><c>twin bench</c>. It takes no address: load goes only to a service that it starts itself.</summary>
internal sealed class BenchCommand : Command
{
    private const int DefaultUnits = 5000;
    private const double DefaultFaultsPerSecond = 200;
    private const int MaxFaults = 1_000_000;

    private static readonly QuantityRange Span = new(Dimension.Seconds, 0.1, 3600);
    private static readonly QuantityRange Rate = new(Dimension.Number, 0, 100_000);

    private readonly Option<string> units =
        Flag.Text("--units", "N", $"Simulated units, varied and dimmed [default: {DefaultUnits}; 0 with --real]");

    private readonly Option<string> faults =
        Flag.Text("--faults-per-second", "N", $"New faults [default: {DefaultFaultsPerSecond}, or what a small fleet can take]");

    private readonly Option<string> samples =
        Flag.Text("--samples-per-second", "N", "From all real units together [default: one from each in 2 s]");

    private readonly Option<string> idle = Flag.Text("--idle", "TIME", "How long to watch the settled fleet [default: 5s]");
    private readonly Option<string> duration = Flag.Text("--duration", "TIME", "How long to send the load [default: 10s]");
    private readonly Option<string> stuck = Flag.Text("--stuck", "N", "Hold so many units in OVP hiccup or current limit");
    private readonly Option<string> real = Flag.Text("--real", "N", "Real units, mirrored from noisy telemetry");
    private readonly Option<bool> burst = Flag.Switch("--burst", "Then inject a fault into every unit at once");
    private readonly Option<bool> restart = Flag.Switch("--restart", "Last, kill the service and time its next start");
    private readonly Option<OutputFormat> format = Terminal.FormatOption(OutputFormat.Json);

    public BenchCommand()
        : base("bench", "Size your hardware: start a service on loopback, load it, and measure it through MQTT")
    {
        this.AddAll(units, idle, duration, faults, stuck, real, samples, burst, restart, format);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var plan = Plan(parsed);

        // So that an interrupted run still ends its service and removes its folder.
        using var stop = new StopSignal(cancellation);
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
        catch (Exception problem) when (problem is BenchFailedException or OperationCanceledException or TimeoutException
            or HttpRequestException or MqttCommunicationException)
        {
            var cause = stop.Token.IsCancellationRequested ? "interrupted" : problem.Message;
            await parsed.Error().WriteLineAsync($"error: the run did not finish: {cause}");
            return ExitCode.Failed;
        }
    }

    private BenchPlan Plan(ParseResult parsed)
    {
        var mirrored = Given(real)?.Whole(0, FleetFile.MaxUnits) ?? 0;
        var simulated = Given(units)?.Whole(mirrored > 0 ? 0 : 1, FleetFile.MaxUnits - mirrored)
            ?? (mirrored > 0 ? 0 : DefaultUnits);
        var held = Given(stuck)?.Whole(0, simulated) ?? 0;
        var seconds = Given(duration)?.Quantity(Span) ?? 10;
        var most = Math.Min((simulated - held) / Math.Min(seconds, FaultLoad.RoundSeconds), MaxFaults / seconds);
        var rate = Given(faults)?.Quantity(Rate) ?? Math.Min(most, DefaultFaultsPerSecond);
        var reports = Given(samples)?.Quantity(Rate) ?? Math.Min(mirrored / 2.0, Rate.Max);
        if (rate > most)
        {
            var why = $"a unit takes one fault in {FaultLoad.RoundSeconds} s, and a run {MaxFaults} in all";
            throw new InputException($"{faults.Name}: at most {most:G6} here, since {why}");
        }

        if (reports > 0 && mirrored == 0)
        {
            throw new InputException($"{samples.Name}: say how many units send them, with {real.Name}");
        }

        return new BenchPlan(
            simulated, mirrored, TimeSpan.FromSeconds(Given(idle)?.Quantity(Span) ?? 5), TimeSpan.FromSeconds(seconds), rate,
            reports, held, parsed.GetValue(restart), parsed.GetValue(burst));

        DocumentNode? Given(Option<string> flag) =>
            parsed.GetValue(flag) is { } text ? new Scalar(new SourcePosition(null, 0, key: flag.Name), text) : null;
    }
}
