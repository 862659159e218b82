using System.Net;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Studies.Scenarios;

namespace Twin.Host.Formats.Waveforms;

/// <summary>
/// Draws the lanes of a timing chart as SVG. The whole run is <see cref="Width"/> SVG units wide, and the page zooms by changing
/// the <c>viewBox</c>.
/// </summary>
internal sealed class LanePainter(TextWriter html, Scenario scenario)
{
    public const int Width = 1_000_000;

    private const int Height = 10_000;

    /// <summary>timing-chart.css has the classes <c>c1</c> to <c>c8</c>.</summary>
    private const int ChannelColours = 8;

    /// <summary>Two labels that are closer than this share of a lane's height would overlap.</summary>
    private const double MinLabelGap = 0.12;

    private const int TripLevelDigits = 3;

    /// <summary>Where a moment lies in the run, from 0 to 1.</summary>
    public double ShareOfRun(double seconds) => ShareOfRunAtNs(VirtualTime.FromSeconds(seconds));

    public void Draw(ChartLane lane, IEnumerable<UnitEvent> events)
    {
        var (low, high) = lane.ChooseRange();
        html.Write($"<div class='lane' style='--height:{lane.Height}' data-low='{low}' data-high='{high}'");
        html.Write($" data-unit='{lane.Dimension?.GetSymbol()}'>");
        DrawName(lane);

        html.Write("<div class='plot'>");
        if (lane.Dimension is { } dimension)
        {
            html.Write($"<small class='high'>{Engineering.Format(high, dimension)}</small>");
            html.Write($"<small class='low'>{Engineering.Format(low, dimension)}</small>");
            DrawTripLevels(lane.TripLevels, dimension, low, high);
        }

        html.Write($"<svg viewBox='0 0 {Width} {Height}' preserveAspectRatio='none' role='img' aria-label='{lane.Title}'>");
        foreach (var trace in lane.Traces)
        {
            // Events make a FAIL pin's edges exact, and show a pulse that falls between two samples.
            var edges = lane.FailPin is { } pin ? FindEdges(events, pin) : [];
            var points = trace.Finish().Concat(edges).OrderBy(point => point.AtNs).ToList();
            var showsFailure = lane.FailPin is not null && points.Exists(point => point.Value == 0);
            var colour = showsFailure ? "alarm" : ColourClass(trace.Channel);
            DrawLine(colour, lane.IsLogic ? ToSquareWave(points) : points, low, high);
        }

        html.WriteLine("</svg></div></div>");
    }

    /// <summary>An event that stands for several repeats has no single time, so it gives no edge.</summary>
    private static IEnumerable<TracePoint> FindEdges(IEnumerable<UnitEvent> events, FailPin pin) =>
        events.OfType<FailChanged>()
            .Where(change => change.Pin == pin && change.Repeats is null)
            .Select(change => new TracePoint(VirtualTime.FromSeconds(change.T), change.Asserted ? 0 : 1));

    private static string ColourClass(int? channel) => channel is { } number ? $"c{((number - 1) % ChannelColours) + 1}" : "";

    /// <summary>Holds each value up to the next point, so that every edge is vertical.</summary>
    private static IEnumerable<TracePoint> ToSquareWave(List<TracePoint> points)
    {
        foreach (var (index, point) in points.Index())
        {
            var previous = points[Math.Max(0, index - 1)];
            yield return point with { Value = previous.Value };
            yield return point;
        }
    }

    private double ShareOfRunAtNs(long atNs) =>
        (atNs - scenario.Begin.AtNs) / (double)Math.Max(1, scenario.EndNs - scenario.Begin.AtNs);

    /// <summary>The lane's title, and an element for each trace in which the page shows the value under the cursor.</summary>
    private void DrawName(ChartLane lane)
    {
        html.Write($"<div class='name'><b>{lane.Title}</b><span class='values'>");
        foreach (var trace in lane.Traces)
        {
            var legend = lane.Traces.Length > 1 ? $" class='{ColourClass(trace.Channel)}' data-channel='{trace.Channel}'" : "";
            html.Write($"<output{legend}></output>");
        }

        html.Write("</span></div>");
    }

    private void DrawTripLevels(IEnumerable<TripLevel> levels, Dimension dimension, double low, double high)
    {
        var previousShare = double.PositiveInfinity;
        var labelShift = 0;
        foreach (var level in levels.Where(level => level.Value <= high).OrderByDescending(level => level.Value))
        {
            // A label that would lie on the one before moves down.
            var share = (level.Value - low) / (high - low);
            var wouldOverlap = previousShare - share < MinLabelGap;
            labelShift = wouldOverlap ? labelShift + 1 : 0;
            previousShare = share;

            var label = WebUtility.HtmlEncode($"{level.Label} {Engineering.Format(level.Value, dimension, TripLevelDigits)}");
            html.Write($"<div class='level' style='bottom:{share * 100:0.##}%;--shift:{labelShift}'><span>{label}</span></div>");
        }
    }

    private void DrawLine(string colour, IEnumerable<TracePoint> points, double low, double high)
    {
        (int X, int Y) ToDot(TracePoint point)
        {
            var x = (int)Math.Round(ShareOfRunAtNs(point.AtNs) * Width);
            var y = (int)Math.Round((high - point.Value) / (high - low) * Height);
            return (x, y);
        }

        var dots = points.Select(ToDot).ToList();
        bool IsInsideFlatStretch(int index)
        {
            var isEnd = index == 0 || index == dots.Count - 1;
            return !isEnd && dots[index - 1].Y == dots[index].Y && dots[index + 1].Y == dots[index].Y;
        }

        var corners = dots.Where((_, index) => !IsInsideFlatStretch(index)).Select(dot => $"{dot.X},{dot.Y}");
        html.Write($"<polyline class='{colour}' points='{string.Join(' ', corners)}'/>");
    }
}
