using System.CommandLine;
using Spectre.Console;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Host.Formats.Captures;
using Twin.Host.Parsing.Documents;
using Twin.Host.Parsing.Tables;
using TableColumn = Twin.Host.Parsing.Tables.TableColumn;

namespace Twin.Host.Cli.Design;

/// <summary><c>twin capture FILE [COLUMN]</c>: what <c>play</c> would make of a file.</summary>
internal sealed class CaptureCommand : Command
{
    private readonly Argument<string> file = new("FILE") { Description = "Delimited text or VCD, as an instrument saved it" };
    private readonly Argument<string?> column = new("COLUMN")
    {
        Description = "Show only this column, and its edges when read as PWM",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<OutputFormat> format = Terminal.FormatOption(OutputFormat.Json);

    public CaptureCommand()
        : base("capture", "Show how a capture reads: its time base, and each column's place and range")
    {
        Add(file);
        Add(column);
        Add(format);
        SetAction(Run);
    }

    private static void Show(IAnsiConsole screen, Summary summary)
    {
        static string Time(double? seconds) => seconds switch
        {
            null => "none",
            >= 1 => $"{seconds} s",
            { } brief => Engineering.Format(brief, Dimension.Seconds),
        };
        screen.Say($"{summary.File}: {Time(summary.Duration)} from {summary.Start} s. Time: {summary.TimeBase}.");
        var table = ConsoleTables.Of("Place", "Values", "Min", "Max", "Unit", "Column");
        foreach (var signal in summary.Columns)
        {
            table.Row(
                $"{signal.Place}", $"{signal.Values}", $"{signal.Min:G7}", $"{signal.Max:G7}", signal.Unit ?? "", signal.Name);
        }

        screen.Write(table);
        if (summary.Pulses is { } pulses)
        {
            screen.Say($"As PWM: {pulses.RisingEdges} rising edges, median period {Time(pulses.MedianPeriod)}, "
                + $"median high {Time(pulses.MedianHigh)}.");
        }
    }

    private int Run(ParseResult parsed)
    {
        var capture = Capture.Open(parsed.GetRequiredValue(file), new TimeHints());
        var chosen = parsed.GetValue(column) is { } name
            ? Capture.Choose(new Scalar(new SourcePosition(null, 0), name), capture.Signals, capture.Path)
            : null;
        ImmutableArray<TableColumn> signals = chosen is null ? capture.Signals : [chosen];
        var surveys = SignalSurvey.Of(capture.Read(signals), signals.Length);
        var summary = new Summary(
            capture.Path,
            capture.TimeBase,
            (double)capture.StartSeconds,
            VirtualTime.ToSeconds(capture.LengthNs() ?? surveys.Select(survey => survey.LastNs).DefaultIfEmpty().Max()),
            [.. signals.Zip(surveys, (signal, survey) => new ColumnSummary(
                capture.Signals.IndexOf(signal) + 1,
                signal.Title,
                signal.Unit?.Dimension is { } unit and not Dimension.Ratio ? unit.Symbol() : null,
                survey.Count,
                survey.Count > 0 ? survey.Lowest.Value : null,
                survey.Count > 0 ? survey.Highest.Value : null))],
            chosen is null ? null : PulseTrain.Of(EdgeDetector.For(chosen, surveys[0], capture.Holds).Edges(capture.Read(signals))));
        if (parsed.GetValue(format) == OutputFormat.Json)
        {
            parsed.Out().WriteLine(TwinJson.ToText(summary));
        }
        else
        {
            Show(parsed.Screen(), summary);
        }

        return ExitCode.Ok;
    }

    private sealed record Summary(
        string File, string TimeBase, double Start, double Duration, ImmutableArray<ColumnSummary> Columns, PulseTrain? Pulses);

    private sealed record ColumnSummary(int Place, string Name, string? Unit, long Values, double? Min, double? Max);
}
