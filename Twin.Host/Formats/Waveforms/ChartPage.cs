using System.Net;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;

namespace Twin.Host.Formats.Waveforms;

/// <summary>
/// A run as one page that needs no other file: a timing chart like a datasheet's, its events and its expectations.
/// </summary>
internal sealed class ChartPage(TextWriter html, Scenario scenario, long everyNs) : IWaveformWriter
{
    private const int MaxMoments = 500;
    private const int MaxDelays = 3;

    private readonly ChartLanes drawing = new(html, scenario);
    private readonly ImmutableArray<Lane> lanes =
        Lane.AllOf(scenario.Device, Math.Max(1, (scenario.EndNs - scenario.Begin.AtNs) / (Trace.MaxPoints / 2)));

    public void Add(WaveformSample sample)
    {
        foreach (var lane in lanes)
        {
            foreach (var trace in lane.Traces)
            {
                trace.Add(sample);
            }
        }
    }

    public void Finish(ScenarioResult result)
    {
        var moments = Timeline.Of(result).GroupBy(entry => entry.T).ToList();
        var verdict = result.Findings.IsEmpty ? ""
            : result.Passed ? "<mark class='good'>Passed</mark>"
            : "<mark class='alarm'>Failed</mark>";
        html.WriteLine($"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{Safe(scenario.Name)}</title><link rel="icon" href="data:,">
            <style>{Embedded("timing-chart.css")}</style></head><body>
            <header><div><h1>{Safe(scenario.Name)}</h1><p>{Safe(Timeline.Setting(scenario))}</p></div>{verdict}</header>
            """);
        WriteChart(result, moments.Take(MaxMoments));
        html.WriteLine("<div class='columns'>");
        WriteEvents(moments);
        WriteFindings(result.Findings);
        html.WriteLine("</div><footer>Simulated by Backlight Twin from the datasheet; not a measurement.</footer>");
        html.WriteLine($"<script>{Embedded("timing-chart.js")}</script></body></html>");
    }

    private static string Safe(string text) => WebUtility.HtmlEncode(text);

    private static string Embedded(string name)
    {
        using var text = new StreamReader(
            typeof(ChartPage).Assembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException(name));
        return text.ReadToEnd();
    }

    private static string Loudest(IEnumerable<TimelineEntry> moment) => moment.Max(entry => entry.Tone).Wire();

    /// <summary>Each latch that came some time after its protection's detection.</summary>
    private static IEnumerable<(Detected From, Latched To)> Delays(ImmutableArray<UnitEvent> events) =>
        from latch in events.OfType<Latched>().Take(MaxMoments)
        from start in events.OfType<Detected>()
            .Where(one => one.Seq < latch.Seq && one.Protection == latch.Protection)
            .Where(one => one.Channel == (latch.Channel ?? one.Channel))
            .TakeLast(1)
        where start.T < latch.T
        select (start, latch);

    private void WriteChart(ScenarioResult result, IEnumerable<IGrouping<double, TimelineEntry>> moments)
    {
        var (begin, end) = (VirtualTime.ToSeconds(scenario.Begin.AtNs), VirtualTime.ToSeconds(scenario.EndNs));
        html.WriteLine($"<figure id='chart' data-begin='{begin}' data-end='{end}'><div class='lanes'><div class='marks'>");
        foreach (var (index, moment) in moments.Index())
        {
            var tip = Safe(string.Join('\n', moment.Take(20).Select(entry => entry.Text).Prepend(ScenarioTime.Text(moment.Key))));
            html.Write($"<i class='mark {Loudest(moment)}' style='--at:{drawing.Place(moment.Key)}'>");
            html.WriteLine($"<b title='{tip}'>{index + 1}</b></i>");
        }

        html.WriteLine("</div>");
        foreach (var lane in lanes)
        {
            drawing.Draw(lane, result.Events);
        }

        foreach (var (from, to) in Delays(result.Events).DistinctBy(delay => (delay.From.T, delay.To.T)).Take(MaxDelays))
        {
            html.WriteLine(
                $"<div class='delay'><i style='--at:{drawing.Place(from.T)};--to:{drawing.Place(to.T)}'>"
                + $"<span>{to.Protection.Title()} {Engineering.Format(to.T - from.T, Dimension.Seconds, 5)}</span></i></div>");
        }

        html.WriteLine($"""
            </div><div class="axis"><span style="--at:0">{ScenarioTime.Text(begin)}</span>
            <span style="--at:1">{ScenarioTime.Text(end)}</span></div>
            <figcaption><span>Sampled every {ScenarioTime.Text(VirtualTime.ToSeconds(everyNs))}. Drag across the chart to zoom in,
            or click an event.</span><button id="whole" hidden>Show the whole run</button></figcaption></figure>
            """);
    }

    private void WriteEvents(List<IGrouping<double, TimelineEntry>> moments)
    {
        html.WriteLine("<section><h2>Events</h2><table id='events'>");
        foreach (var (index, moment) in moments.Take(MaxMoments).Index())
        {
            var lines = string.Concat(moment.Select(entry => $"<p class='{entry.Tone.Wire()}'>{Safe(entry.Text)}</p>"));
            html.WriteLine(
                $"<tr tabindex='0' data-at='{drawing.Place(moment.Key)}'><td><b class='{Loudest(moment)}'>{index + 1}</b></td>"
                + $"<td class='time'>{ScenarioTime.Text(moment.Key)}</td><td>{lines}</td></tr>");
        }

        var more = moments.Count > MaxMoments ? $"<p>{moments.Count - MaxMoments} later moments are left out.</p>" : "";
        html.WriteLine($"</table>{more}</section>");
    }

    private void WriteFindings(ImmutableArray<ExpectationResult> findings)
    {
        var rows = findings.Select(finding =>
            $"<tr><td>{(finding.Passed ? "<b class='good' title='held'>✓</b>" : "<b class='alarm' title='failed'>✕</b>")}</td>"
            + $"<td><p>{Safe(finding.Expectation.Describe())}</p><p class='found'>{Safe(finding.Explain())}</p></td></tr>\n");
        html.WriteLine(findings.IsEmpty ? "" : $"<section><h2>Expectations</h2><table>{string.Concat(rows)}</table></section>");
    }
}
