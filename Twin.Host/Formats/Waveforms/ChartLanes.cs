using System.Net;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Studies.Scenarios;

namespace Twin.Host.Formats.Waveforms;

/// <summary>
/// Draws the rows of a timing chart as SVG. Across, the whole run is <see cref="Width"/>; the page zooms by its view box.
/// </summary>
internal sealed class ChartLanes(TextWriter html, Scenario scenario)
{
    public const int Width = 1_000_000;

    private const int Height = 10_000;

    /// <summary>Where a moment lies in the run, from 0 to 1.</summary>
    public double Place(double seconds) => Place(VirtualTime.FromSeconds(seconds));

    public void Draw(Lane lane, IEnumerable<UnitEvent> events)
    {
        var (low, high) = lane.Range();
        html.Write($"<div class='lane' style='--height:{lane.Height}' data-low='{low}' data-high='{high}'");
        html.Write($" data-unit='{lane.Dimension?.Symbol()}'><div class='name'><b>{lane.Title}</b><span class='values'>");
        foreach (var trace in lane.Traces)
        {
            var legend = lane.Traces.Length > 1 ? $" class='{Colour(trace.Channel)}' data-channel='{trace.Channel}'" : "";
            html.Write($"<output{legend}></output>");
        }

        html.Write("</span></div><div class='plot'>");
        if (lane.Dimension is { } dimension)
        {
            html.Write($"<small class='high'>{Engineering.Format(high, dimension)}</small>");
            html.Write($"<small class='low'>{Engineering.Format(low, dimension)}</small>");
            DrawLevels(lane.Levels, dimension, low, high);
        }

        html.Write($"<svg viewBox='0 0 {Width} {Height}' preserveAspectRatio='none' role='img' aria-label='{lane.Title}'>");
        foreach (var trace in lane.Traces)
        {
            // Events make a FAIL pin's edges exact, and show a pulse that falls between two samples.
            var points = trace.Points().Concat(Edges(events, lane.Flag)).OrderBy(point => point.AtNs).ToList();
            var colour = lane.Flag is not null && points.Exists(point => point.Value == 0) ? "alarm" : Colour(trace.Channel);
            DrawLine(colour, lane.Dimension is null ? Squared(points) : points, low, high);
        }

        html.WriteLine("</svg></div></div>");
    }

    private static IEnumerable<TracePoint> Edges(IEnumerable<UnitEvent> events, FailPin? pin) =>
        from change in events.OfType<FailChanged>()
        where pin is not null && change.Pin == pin && change.Repeats is null
        select new TracePoint(VirtualTime.FromSeconds(change.T), change.Asserted ? 0 : 1);

    private static string Colour(int? channel) => channel is { } number ? $"c{((number - 1) % 8) + 1}" : "";

    private static IEnumerable<TracePoint> Squared(List<TracePoint> points) =>
        points.SelectMany((point, index) => new[] { point with { Value = points[Math.Max(0, index - 1)].Value }, point });

    private double Place(long atNs) => (atNs - scenario.Begin.AtNs) / (double)Math.Max(1, scenario.EndNs - scenario.Begin.AtNs);

    private void DrawLevels(IEnumerable<TripLevel> levels, Dimension dimension, double low, double high)
    {
        // A label that would lie on the one before moves down.
        var (previous, shift) = (double.PositiveInfinity, 0);
        foreach (var level in levels.Where(level => level.Value <= high).OrderByDescending(level => level.Value))
        {
            var share = (level.Value - low) / (high - low);
            (previous, shift) = (share, previous - share < 0.12 ? shift + 1 : 0);
            var label = WebUtility.HtmlEncode($"{level.Label} {Engineering.Format(level.Value, dimension, 3)}");
            html.Write($"<div class='level' style='bottom:{share * 100:0.##}%;--shift:{shift}'><span>{label}</span></div>");
        }
    }

    private void DrawLine(string colour, IEnumerable<TracePoint> points, double low, double high)
    {
        var dots = points.Select(point => (
            X: (int)Math.Round(Place(point.AtNs) * Width),
            Y: (int)Math.Round((high - point.Value) / (high - low) * Height))).ToList();
        var corners = dots.Where((dot, i) => i == 0 || i == dots.Count - 1 || dots[i - 1].Y != dot.Y || dots[i + 1].Y != dot.Y);
        html.Write($"<polyline class='{colour}' points='{string.Join(' ', corners.Select(dot => $"{dot.X},{dot.Y}"))}'/>");
    }
}
