using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Host.Formats.Captures;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Cli.Design;

/// <summary>What <c>twin capture</c> found in a file. Its properties are the keys of <c>--format json</c>.</summary>
/// <param name="TimeBase">Where the times come from, in words.</param>
/// <param name="Start">The time of the first row, in seconds.</param>
/// <param name="Duration">In seconds.</param>
/// <param name="Pulses">The column read as PWM; null unless one column was asked for.</param>
internal sealed record CaptureSummary(
    string File, string TimeBase, double Start, double Duration, ImmutableArray<CaptureColumnSummary> Columns, PulseTrain? Pulses)
{
    public static CaptureSummary ReadAllColumns(Capture capture)
    {
        var columns = capture.Signals;
        var surveys = SignalSurvey.FromReadings(capture.Read(columns), columns.Length);
        return Create(capture, columns, surveys);
    }

    /// <summary>Reads the file twice, since the threshold for the edges depends on the column's range.</summary>
    public static CaptureSummary ReadColumn(Capture capture, TableColumn column)
    {
        ImmutableArray<TableColumn> columns = [column];
        var survey = SignalSurvey.FromReadings(capture.Read(columns));
        var summary = Create(capture, columns, [survey]);

        var edges = EdgeDetector.ForTrace(column, survey, capture.HoldsValues).FindEdges(capture.Read(columns));
        return summary with { Pulses = PulseTrain.FromEdges(edges) };
    }

    private static CaptureSummary Create(Capture capture, ImmutableArray<TableColumn> columns, SignalSurvey[] surveys)
    {
        var lastReadingNs = surveys.Select(survey => survey.LastNs).DefaultIfEmpty().Max();
        return new CaptureSummary(
            File: capture.Path,
            TimeBase: capture.TimeBase,
            Start: (double)capture.StartSeconds,
            Duration: VirtualTime.ToSeconds(capture.ReadLengthNs() ?? lastReadingNs),
            Columns: [.. columns.Zip(surveys, (column, survey) => SummarizeColumn(capture, column, survey))],
            Pulses: null);
    }

    private static CaptureColumnSummary SummarizeColumn(Capture capture, TableColumn column, SignalSurvey survey)
    {
        var dimension = column.Unit?.Dimension;
        var hasValues = survey.Count > 0;
        return new CaptureColumnSummary(
            Place: capture.Signals.IndexOf(column) + 1,
            Name: column.Title,
            Unit: dimension is null or Dimension.Ratio ? null : dimension.Value.GetSymbol(),
            Values: survey.Count,
            Min: hasValues ? survey.Lowest.Value : null,
            Max: hasValues ? survey.Highest.Value : null);
    }
}

/// <summary>One signal column of a capture.</summary>
/// <param name="Place">Its position among the signal columns, counted from 1.</param>
/// <param name="Values">How many values it holds.</param>
internal sealed record CaptureColumnSummary(int Place, string Name, string? Unit, long Values, double? Min, double? Max);
