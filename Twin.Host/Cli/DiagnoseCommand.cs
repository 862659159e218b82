using System.CommandLine;
using Spectre.Console;
using Twin.Actors.Chips;
using Twin.Actors.Mirrors;
using Twin.Actors.Units;
using Twin.Host.Cli.Design;
using Twin.Host.Formats.Boards;
using Twin.Host.Formats.Logs;

namespace Twin.Host.Cli;

/// <summary><c>twin diagnose BOARD LOG</c>.</summary>
internal sealed class DiagnoseCommand : Command
{
    private readonly BoardArgument board = new();
    private readonly Argument<string> log = new("LOG") { Description = "One unit's telemetry, as JSON Lines or CSV" };
    private readonly Option<OutputFormat> format = Terminal.FormatOption(OutputFormat.Json);

    public DiagnoseCommand()
        : base("diagnose", "Say which faults explain a real unit's log of telemetry")
    {
        Add(board);
        Add(log);
        Add(format);
        SetAction(RunAsync);
    }

    private static void Show(IAnsiConsole screen, BoardModel model, LogDiagnosis found)
    {
        screen.Say($"{model.Name}: samples compared with the twin: {found.Judged} of {found.Samples}.");
        if (found.Since is not { } since)
        {
            screen.Say(found.Judged > 0 ? "The unit is healthy: it agrees with its twin." : "No fault can be seen.");
            return;
        }

        // A log that counts seconds from its own start is read as the first days of 1970.
        var when = since.Year <= 1970
            ? $"{(since - DateTime.UnixEpoch).TotalSeconds:0.######} s"
            : $"{since:yyyy-MM-dd HH:mm:ss.FFF} UTC";
        screen.Say($"It parts from its twin at {when}{(found.Recovered ? ", and agrees again by the end" : "")}.");
        var symptoms = ConsoleTables.Of("Signal", "Measured", "Expected");
        foreach (var (signal, measured, expected) in found.Symptoms)
        {
            symptoms.Row(signal.Name, signal.Show(measured), signal.Show(expected));
        }

        screen.Write(symptoms);
        if (found.Candidates.IsEmpty)
        {
            screen.Say("No fault that the twin knows explains this. Is it the right board, and are its inputs in the log?");
            return;
        }

        var candidates = ConsoleTables.Of("Fault", "Score", "To tell it from its equals, measure");
        foreach (var candidate in found.Candidates)
        {
            Color? colour = candidate.Score == found.Candidates[0].Score ? Color.Yellow : null;
            candidates.Row(colour, candidate.Describe(), $"{candidate.Score:0.00}", candidate.Measure ?? "");
        }

        screen.Write(candidates);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        void Warn(string message) => parsed.Error().WriteLine($"warning: {message}");
        var model = BoardFile.Load(parsed.GetRequiredValue(board));
        var samples = TelemetryLog.Read(parsed.GetRequiredValue(log), model, Warn);
        await using var engine = Engine.Start();
        var found = await LogDiagnosis.RunAsync(engine, model, samples, cancellation);
        if (found.Judged == 0)
        {
            Warn("no sample holds a measurement from a time at which the unit should have been steady");
        }

        if (parsed.GetValue(format) == OutputFormat.Json)
        {
            var symptoms = found.Symptoms.Select(one => new { Signal = one.Signal.Name, one.Measured, one.Expected });
            await parsed.Out().WriteLineAsync(TwinJson.ToText(new
            {
                Board = model.Name,
                found.Samples,
                found.Judged,
                Symptoms = symptoms,
                found.Since,
                found.Recovered,
                found.Candidates,
            }));
        }
        else
        {
            Show(parsed.Screen(), model, found);
        }

        return ExitCode.Ok;
    }
}
