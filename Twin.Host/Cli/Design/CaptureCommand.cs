using System.CommandLine;
using Spectre.Console;
using Twin.Actors.Chips;
using Twin.Host.Formats.Captures;

namespace Twin.Host.Cli.Design;

/// <summary><c>twin capture FILE [COLUMN]</c>: shows how a scenario's <c>play</c> step would read an instrument's file.</summary>
internal sealed class CaptureCommand : Command
{
    private readonly Argument<string> fileArgument = new("FILE")
    {
        Description = "Delimited text or VCD, as an instrument saved it",
    };

    private readonly Argument<string?> columnArgument = new("COLUMN")
    {
        Description = "Show only this column, and its edges when read as PWM",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<OutputFormat> formatFlag = Flag.Format(OutputFormat.Json);

    public CaptureCommand()
        : base("capture", "Show how a capture reads: its time base, and each column's place and range")
    {
        Add(fileArgument);
        Add(columnArgument);
        Add(formatFlag);
        SetAction(Run);
    }

    private int Run(ParseResult parsed)
    {
        var capture = Capture.Open(parsed.GetRequiredValue(fileArgument), new TimeHints());
        var summary = Summarize(capture, parsed.GetValue(columnArgument));
        foreach (var warning in capture.ListWarnings())
        {
            parsed.WriteWarning(warning);
        }

        if (parsed.GetValue(formatFlag) == OutputFormat.Json)
        {
            parsed.WriteJson(summary);
        }
        else
        {
            WriteTable(parsed.Screen(), summary);
        }

        return ExitCode.Ok;
    }

    private static CaptureSummary Summarize(Capture capture, string? columnName)
    {
        if (columnName is null)
        {
            return CaptureSummary.ReadAllColumns(capture);
        }

        var nameNode = new Scalar(new SourcePosition(file: null, line: 0), columnName);
        var column = Capture.ChooseColumn(nameNode, capture.Signals, capture.Path);
        return CaptureSummary.ReadColumn(capture, column);
    }

    private static void WriteTable(IAnsiConsole screen, CaptureSummary summary)
    {
        screen.WritePlainLine(
            $"{summary.File}: {FormatDuration(summary.Duration)} from {summary.Start} s. Time: {summary.TimeBase}.");

        var table = ConsoleTables.Create("Place", "Values", "Min", "Max", "Unit", "Column");
        foreach (var column in summary.Columns)
        {
            table.AddPlainRow(
                $"{column.Place}", $"{column.Values}", $"{column.Min:G7}", $"{column.Max:G7}", column.Unit ?? "", column.Name);
        }

        screen.Write(table);
        if (summary.Pulses is { } pulses)
        {
            var period = FormatDuration(pulses.MedianPeriod);
            var high = FormatDuration(pulses.MedianHigh);
            screen.WritePlainLine($"As PWM: {pulses.RisingEdges} rising edges, median period {period}, median high {high}.");
        }
    }

    private static string FormatDuration(double? seconds)
    {
        if (seconds is null)
        {
            return "none";
        }

        return seconds >= 1 ? $"{seconds} s" : Engineering.Format(seconds.Value, Dimension.Seconds);
    }
}
