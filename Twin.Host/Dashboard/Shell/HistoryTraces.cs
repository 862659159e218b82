using Plotly.Blazor.Traces;
using Plotly.Blazor.Traces.ScatterLib;
using Twin.Host.History;
using Line = Plotly.Blazor.Traces.ScatterLib.Line;

namespace Twin.Host.Dashboard.Shell;

/// <summary>Turns one signal's points into Plotly's lines and areas. Nothing is drawn across a gap in them.</summary>
internal sealed class HistoryTraces
{
    /// <summary>A silence of more than this many usual intervals is a gap.</summary>
    private const int IntervalsInGap = 4;

    /// <summary>With so few points a line alone would be hard to see.</summary>
    private const int MaxPointsWithMarkers = 30;

    private readonly ImmutableArray<HistoryPoint> points;
    private readonly TimeSpan longestInterval;

    public HistoryTraces(ImmutableArray<HistoryPoint> points)
    {
        this.points = points;
        var intervals = points.Zip(points.Skip(1), (earlier, later) => later.Time - earlier.Time).Order().ToList();
        longestInterval = intervals.Count == 0 ? TimeSpan.Zero : IntervalsInGap * intervals[intervals.Count / 2];
    }

    public static string FormatTime(DateTime time) => time.ToString("yyyy-MM-dd HH:mm:ss.fff");

    /// <summary>Reads a range that ends now. If the points fill little of it, reads just their part again, more finely.</summary>
    public static async Task<UnitHistory> ReadLatestAsync(
        DateTime now, TimeSpan range, Func<HistoryQuery, Task<UnitHistory>> read)
    {
        var history = await read(HistoryQuery.Between(now - range, now));
        var first = history.Signals.Values.Where(series => !series.IsEmpty).Min(series => (DateTime?)series[0].Time);
        var fillsLittle = now - first < range / 4;
        return first is not null && fillsLittle ? await read(HistoryQuery.Between(first.Value, now)) : history;
    }

    public Scatter CreateLine(string name, string colour, Func<HistoryPoint, double?> read, string dash = "solid")
    {
        var runs = ListRuns(point => read(point) is not null);
        var trace = CreateTrace(name, runs.Select(run => run.Select(point => (point.Time, read(point)))));
        var isSparse = points.Length <= MaxPointsWithMarkers || runs.Exists(run => run.Count == 1);
        trace.Mode = isSparse && dash == "solid" ? ModeFlag.Lines | ModeFlag.Markers : ModeFlag.Lines;
        trace.Line = new Line { Color = colour, Width = 1.5m, Dash = dash };
        trace.Marker = new Marker { Size = 4 };
        return trace;
    }

    public Scatter CreateArea(
        string name, string colour, Func<HistoryPoint, double?> readLow, Func<HistoryPoint, double?> readHigh)
    {
        // Each run is a closed outline: along its top, and back along its bottom.
        var outlines = ListRuns(point => readLow(point) is not null).Select(run =>
            run.Select(point => (point.Time, readHigh(point)))
                .Concat(run.AsEnumerable().Reverse().Select(point => (point.Time, readLow(point)))));
        var trace = CreateTrace(name, outlines);
        trace.Mode = ModeFlag.Lines;
        trace.Line = new Line { Color = colour, Width = 1 };
        trace.Fill = FillEnum.ToSelf;
        trace.FillColor = colour;
        trace.HoverInfo = HoverInfoFlag.Skip;
        return trace;
    }

    /// <summary>Plotly breaks a trace at a null.</summary>
    private static Scatter CreateTrace(string name, IEnumerable<IEnumerable<(DateTime Time, double? Value)>> pieces)
    {
        var vertices = pieces.SelectMany(piece => piece.Append((piece.Last().Time, Value: null))).ToList();
        return new Scatter
        {
            Name = name,
            X = [.. vertices.Select(vertex => FormatTime(vertex.Time))],
            Y = [.. vertices.Select(vertex => (object?)vertex.Value)],
        };
    }

    /// <summary>The unbroken runs of points that have a value.</summary>
    private List<List<HistoryPoint>> ListRuns(Func<HistoryPoint, bool> hasValue)
    {
        var runs = new List<List<HistoryPoint>>();
        HistoryPoint? previous = null;
        foreach (var point in points)
        {
            if (!hasValue(point))
            {
                previous = null;
                continue;
            }

            if (previous is null || point.Time - previous.Time > longestInterval)
            {
                runs.Add([]);
            }

            runs[^1].Add(point);
            previous = point;
        }

        return runs;
    }
}
