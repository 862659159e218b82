using System.CommandLine;
using Spectre.Console;
using Twin.Actors.Chips;
using Twin.Actors.Mirrors;
using Twin.Actors.Mirrors.Trends;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;
using Twin.Host.Cli.Design;

namespace Twin.Host.Cli;

/// <summary><c>twin diagnose BOARD LOG</c>: compares a real unit's log with its twin, and ranks the faults that fit.</summary>
internal sealed class DiagnoseCommand : Command
{
    private readonly BoardArgument boardArgument = new();
    private readonly Argument<string> logArgument = new("LOG") { Description = "One unit's telemetry, as JSON Lines or CSV" };
    private readonly Option<OutputFormat> formatFlag = Flag.Format(OutputFormat.Json);
    private readonly MappingFlags mappingFlags = new();

    public DiagnoseCommand()
        : base("diagnose", "Say which faults explain a real unit's log of telemetry")
    {
        Add(boardArgument);
        Add(logArgument);
        Add(formatFlag);
        this.AddAll(mappingFlags.Options);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var model = BoardFile.Load(parsed.GetRequiredValue(boardArgument));
        var samples = mappingFlags.ReadLog(parsed, parsed.GetRequiredValue(logArgument), model);

        await using var engine = UnitEngine.Start();
        var diagnosis = await LogDiagnosis.RunAsync(engine, model, samples, cancellation);
        if (diagnosis.ComparedSamples == 0)
        {
            parsed.WriteWarning("no sample holds a measurement from a time at which the unit should have been steady");
        }

        foreach (var hint in diagnosis.Hints)
        {
            parsed.WriteWarning(hint);
        }

        if (parsed.GetValue(formatFlag) == OutputFormat.Json)
        {
            WriteJson(parsed, model, diagnosis);
        }
        else
        {
            WriteTables(parsed.Screen(), model, diagnosis);
            WriteTrends(parsed.Screen(), diagnosis.Trends);
        }

        return ExitCode.Ok;
    }

    private static void WriteJson(ParseResult parsed, BoardModel model, LogDiagnosis diagnosis)
    {
        var symptoms = diagnosis.Symptoms.Select(symptom => new
        {
            Signal = symptom.Signal.Name,
            Measured = symptom.Measured,
            Expected = symptom.Expected,
        });
        parsed.WriteJson(new
        {
            Board = model.Name,
            Samples = diagnosis.SampleCount,
            Judged = diagnosis.ComparedSamples,
            Symptoms = symptoms,
            Since = diagnosis.Since,
            Recovered = diagnosis.HasRecovered,
            Candidates = diagnosis.Candidates,
            Trends = diagnosis.Trends,
        });
    }

    private static void WriteTables(IAnsiConsole screen, BoardModel model, LogDiagnosis diagnosis)
    {
        screen.WritePlainLine(
            $"{model.Name}: samples compared with the twin: {diagnosis.ComparedSamples} of {diagnosis.SampleCount}.");
        if (diagnosis.Since is not { } divergedAt)
        {
            var hasEvidence = diagnosis.ComparedSamples > 0;
            screen.WritePlainLine(hasEvidence ? "The unit is healthy: it agrees with its twin." : "No fault can be seen.");
            return;
        }

        var recovery = diagnosis.HasRecovered ? ", and agrees again by the end" : "";
        screen.WritePlainLine($"It parts from its twin at {FormatLogTime(divergedAt)}{recovery}.");
        screen.Write(CreateSymptomTable(diagnosis.Symptoms));
        if (diagnosis.Candidates.IsEmpty)
        {
            screen.WritePlainLine(
                "No fault that the twin knows explains this. Is it the right board, and are its inputs in the log?");
            return;
        }

        screen.Write(CreateCandidateTable(diagnosis.Candidates));
    }

    private static void WriteTrends(IAnsiConsole screen, ImmutableArray<Trend> trends)
    {
        if (trends.IsEmpty)
        {
            return;
        }

        screen.WritePlainLine("Its forward voltage drifts, with temperature and duty taken out.");
        var table = ConsoleTables.Create("Drifts", "Vf a day", "Signal", "A day", "Reaches");
        foreach (var trend in trends)
        {
            table.AddPlainRow(
                trend.DescribeString(),
                TrendText.FormatRate(trend.VfPerDay),
                trend.Signal,
                TrendText.FormatRate(trend.PerDay),
                trend.DescribeReach());
        }

        screen.Write(table);
    }

    private static string FormatLogTime(DateTime time)
    {
        // A log that counts seconds from its own start is read as the first days of 1970.
        var isRelative = time.Year <= DateTime.UnixEpoch.Year;
        if (isRelative)
        {
            return $"{(time - DateTime.UnixEpoch).TotalSeconds:0.######} s";
        }

        return $"{time:yyyy-MM-dd HH:mm:ss.FFF} UTC";
    }

    private static Table CreateSymptomTable(ImmutableArray<Symptom> symptoms)
    {
        var table = ConsoleTables.Create("Signal", "Measured", "Expected");
        foreach (var (signal, measured, expected) in symptoms)
        {
            table.AddPlainRow(signal.Name, signal.FormatValue(measured), signal.FormatValue(expected));
        }

        return table;
    }

    /// <summary>The best candidate comes first. It is highlighted, and so is each that ties with it.</summary>
    private static Table CreateCandidateTable(ImmutableArray<Candidate> candidates)
    {
        var table = ConsoleTables.Create("Fault", "Score", "To tell it from its equals, measure");
        var bestScore = candidates[0].Score;
        foreach (var candidate in candidates)
        {
            Color? colour = candidate.Score == bestScore ? Color.Yellow : null;
            table.AddColouredRow(colour, candidate.Describe(), $"{candidate.Score:0.00}", candidate.Measure ?? "");
        }

        return table;
    }
}
