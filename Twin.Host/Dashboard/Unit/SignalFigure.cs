using System.Net;
using Plotly.Blazor;
using Plotly.Blazor.LayoutLib;
using Plotly.Blazor.Traces;
using Plotly.Blazor.Traces.ScatterLib;
using Twin.Host.Dashboard.Shell;
using Twin.Host.History;

namespace Twin.Host.Dashboard.Unit;

/// <summary>Draws one signal over time: what was measured, the twin's band, and the unit's events in a strip above.</summary>
internal static class SignalFigure
{
    private const int HeightPx = 300;
    private const int LeftMarginPx = 52;

    /// <summary>The share of the height that the signal takes. The events have the rest.</summary>
    private const double SignalShare = 0.88;

    private const string MeasuredColour = "#3b82f6";
    private const string ExtremesColour = "rgba(59,130,246,0.3)";
    private const string ExpectedColour = "#12a594";
    private const string BandColour = "rgba(18,165,148,0.16)";
    private const string EventColour = "#e8710a";

    public static ChartFigure Create(UnitHistory history, string signal, UnitSource source, IEnumerable<UnitEvent> events)
    {
        var points = history.Signals[signal];
        var series = new HistoryTraces(points);
        var traces = new List<ITrace>();
        if (points.Any(point => point.Low is not null))
        {
            traces.Add(series.CreateArea("Expected band", BandColour, point => point.Low, point => point.High));
        }

        if (points.Any(point => point.Expected is not null))
        {
            traces.Add(series.CreateLine("Expected", ExpectedColour, point => point.Expected, dash: "5px,3px"));
        }

        var extremes = series.CreateArea("Min to max", ExtremesColour, point => point.Min, point => point.Max);
        extremes.ShowLegend = false;
        traces.Add(extremes);
        traces.Add(series.CreateLine(source == UnitSource.Real ? "Measured" : "Simulated", MeasuredColour, point => point.Mean));

        var marked =
            events.Where(unitEvent => IsMarked(unitEvent) && unitEvent.Time >= history.From && unitEvent.Time <= history.To);
        traces.Add(CreateEventMarks([.. marked]));
        return new ChartFigure(traces, CreateLayout(history));
    }

    private static bool IsMarked(UnitEvent unitEvent) => unitEvent is not (Detected or Released);

    /// <summary>Plotly reads some HTML in a hover text, so the text is escaped.</summary>
    private static Scatter CreateEventMarks(List<UnitEvent> events) => new()
    {
        Name = "Events",
        YAxis = "y2",
        Mode = ModeFlag.Markers,
        X = [.. events.Select(unitEvent => HistoryTraces.FormatTime(unitEvent.Time ?? default))],
        Y = [.. events.Select(_ => (object)0)],
        TextArray = [.. events.Select(unitEvent => WebUtility.HtmlEncode(unitEvent.Describe()))],
        HoverInfo = HoverInfoFlag.Text | HoverInfoFlag.X,
        ClipOnAxis = false,
        Marker = new Marker
        {
            Color = EventColour,
            Size = 9,
            Symbol = Plotly.Blazor.Traces.ScatterLib.MarkerLib.SymbolEnum.TriangleDown,
        },
    };

    private static Layout CreateLayout(UnitHistory history)
    {
        var layout = ChartFigure.CreateLayout(HeightPx);
        layout.Margin.L = LeftMarginPx;
        layout.Margin.B = 40;
        layout.XAxis =
        [
            new XAxis { NTicks = 6, Range = [HistoryTraces.FormatTime(history.From), HistoryTraces.FormatTime(history.To)] },
        ];
        layout.YAxis =
        [
            new YAxis { Domain = [0, SignalShare], FixedRange = true, NTicks = 6, ZeroLine = false },
            new YAxis { Domain = [SignalShare, 1], FixedRange = true, Visible = false },
        ];
        return layout;
    }
}
