using System.Net;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Studies.Scenarios;

namespace Twin.Host.Files.Waveforms;

/// <summary>Draws the rows of a timing chart as SVG. Across, the whole run is <see cref="Width"/>; the page zooms by its view box.</summary>
internal sealed class ChartLanes(TextWriter html, Scenario scenario)
{
    public const int Width = 1_000_000;

    private const int Height = 10_000;

    /// <summary>Where a moment lies in the run, from 0 to 1.</summary>
    public double Place(double seconds) => Place(VirtualTime.FromSeconds(seconds));

    public void Draw(Lane lane)
    {
        var (low, high) = lane.Range();
        html.Write($"<div class='lane' style='--height:{lane.Height}' data-low='{low}' data-high='{high}' data-unit='{lane.Dimension?.Symbol()}'>");
        html.Write($"<div class='name'><b>{lane.Title}</b><span class='values'>");
        foreach (var trace in lane.Traces)
        {
            html.Write(trace.Channel is { } number ? $"<output class='{Colour(number)}' data-channel='{number}'></output>" : "<output></output>");
        }

        html.Write("</span></div><div class='plot'>");
        if (lane.Dimension is { } dimension)
        {
            html.Write($"<small class='high'>{Engineering.Format(high, dimension)}</small><small class='low'>{Engineering.Format(low, dimension)}</small>");
            DrawLevels(lane.Levels, dimension, low, high);
        }

        DrawLines(lane.Title, lane.Traces.Select(trace =>
            (Colour(trace.Channel), lane.Dimension is null ? Squared(trace.Points()) : trace.Points())), low, high);
    }

    /// <summary>A FAIL pin comes from the events, so its edges are exact and none is missed. It is low when asserted.</summary>
    public void Draw(FailPin pin, IEnumerable<UnitEvent> events)
    {
        var edges = events.OfType<FailChanged>().Where(change => change.Pin == pin)
            .Select(change => new TracePoint(VirtualTime.FromSeconds(change.T), change.Asserted ? 0 : 1))
            .Prepend(new TracePoint(scenario.Begin.AtNs, 1)).ToList();
        html.Write("<div class='lane' style='--height:1.1' data-low='0' data-high='1' data-unit=''>");
        html.Write($"<div class='name'><b>{pin.Wire()}</b><span class='values'><output></output></span></div><div class='plot'>");
        DrawLines(pin.Wire(), [(edges.Count > 1 ? "alarm" : "", Squared([.. edges, edges[^1] with { AtNs = scenario.EndNs }]))], 0, 1);
    }

    private static string Colour(int? channel) => channel is { } number ? $"c{((number - 1) % 8) + 1}" : "";

    private static IEnumerable<TracePoint> Squared(IReadOnlyList<TracePoint> points) =>
        points.SelectMany((point, index) => new[] { point with { Value = points[Math.Max(0, index - 1)].Value }, point });

    private double Place(long atNs) => (atNs - scenario.Begin.AtNs) / (double)Math.Max(1, scenario.EndNs - scenario.Begin.AtNs);

    private void DrawLevels(IEnumerable<TripLevel> levels, Dimension dimension, double low, double high)
    {
        // A label that would lie on the one before moves along the line.
        var (previous, shift) = (double.PositiveInfinity, 0);
        foreach (var level in levels.Where(level => level.Value <= high).OrderByDescending(level => level.Value))
        {
            var share = (level.Value - low) / (high - low);
            (previous, shift) = (share, previous - share < 0.25 ? shift + 1 : 0);
            var label = WebUtility.HtmlEncode($"{level.Label} {Engineering.Format(level.Value, dimension, 3)}");
            html.Write($"<div class='level' style='bottom:{share * 100:0.##}%;--shift:{shift}'><span>{label}</span></div>");
        }
    }

    private void DrawLines(string title, IEnumerable<(string Colour, IEnumerable<TracePoint> Points)> lines, double low, double high)
    {
        html.Write($"<svg viewBox='0 0 {Width} {Height}' preserveAspectRatio='none' role='img' aria-label='{title}'>");
        foreach (var (colour, points) in lines)
        {
            var dots = points.Select(point =>
                (X: (int)Math.Round(Place(point.AtNs) * Width), Y: (int)Math.Round((high - point.Value) / (high - low) * Height))).ToList();
            var corners = dots.Where((dot, i) => i == 0 || i == dots.Count - 1 || dots[i - 1].Y != dot.Y || dots[i + 1].Y != dot.Y);
            html.Write($"<polyline class='{colour}' points='{string.Join(' ', corners.Select(dot => $"{dot.X},{dot.Y}"))}'/>");
        }

        html.WriteLine("</svg></div></div>");
    }
}
