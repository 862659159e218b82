using System.Net;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;

namespace Twin.Host.Formats.Waveforms;

/// <summary>
/// Writes a run as one page that needs no other file: a timing chart like a datasheet's, its events and its expectations.
/// </summary>
internal sealed class ChartPageWriter(TextWriter html, Scenario scenario, long sampleIntervalNs) : IWaveformWriter
{
    // A moment is all the entries of the timeline that have one time. Each gets a number, in the chart and in the table.
    private const int MaxMoments = 500;
    private const int MaxLinesInTooltip = 20;
    private const int MaxLatchDelays = 3;

    /// <summary>The significant digits of a latch's delay, as in <c>109.23 ms</c>.</summary>
    private const int DelayDigits = 5;

    private readonly LanePainter painter = new(html, scenario);
    private readonly ImmutableArray<ChartLane> lanes = CreateLanes(scenario);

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
        var moments = Timeline.ListEntries(result).GroupBy(entry => entry.T).ToList();
        var verdict = FormatVerdict(result);
        html.WriteLine($"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{Encode(scenario.Name)}</title><link rel="icon" href="data:,">
            <style>{ReadEmbedded("timing-chart.css")}</style></head><body>
            <header><div><h1>{Encode(scenario.Name)}</h1><p>{Encode(Timeline.DescribeSetup(scenario))}</p></div>{verdict}</header>
            """);
        WriteChart(result, moments.Take(MaxMoments));
        html.WriteLine("<div class='columns'>");
        WriteEvents(moments);
        WriteFindings(result.ExpectationResults);
        html.WriteLine("</div><footer>Simulated by Backlight Twin from the datasheet; not a measurement.</footer>");
        html.WriteLine($"<script>{ReadEmbedded("timing-chart.js")}</script></body></html>");
    }

    private static string Encode(string text) => WebUtility.HtmlEncode(text);

    private static ImmutableArray<ChartLane> CreateLanes(Scenario scenario)
    {
        // A trace keeps two points of each bucket.
        var runNs = scenario.EndNs - scenario.Begin.AtNs;
        var bucketNs = Math.Max(1, runNs / (ChartTrace.MaxPoints / 2));
        return ChartLane.CreateAll(scenario.Device, bucketNs);
    }

    private static string ReadEmbedded(string name)
    {
        var stream = typeof(ChartPageWriter).Assembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException(name);
        using var text = new StreamReader(stream);
        return text.ReadToEnd();
    }

    private static string FormatVerdict(ScenarioResult result)
    {
        if (result.ExpectationResults.IsEmpty)
        {
            return "";
        }

        return result.Passed ? "<mark class='good'>Passed</mark>" : "<mark class='alarm'>Failed</mark>";
    }

    /// <summary>A moment takes the colour of its most severe entry.</summary>
    private static string ToneClass(IEnumerable<TimelineEntry> moment) => moment.Max(entry => entry.Severity).Wire();

    /// <summary>Each latch that came some time after its protection's last detection.</summary>
    private static IEnumerable<(Detected Detection, Latched Latch)> FindLatchDelays(ImmutableArray<UnitEvent> events)
    {
        foreach (var latch in events.OfType<Latched>().Take(MaxMoments))
        {
            var detection = events.OfType<Detected>().LastOrDefault(candidate => CouldHaveCaused(candidate, latch));
            if (detection is not null && detection.T < latch.T)
            {
                yield return (detection, latch);
            }
        }
    }

    private static bool CouldHaveCaused(Detected detection, Latched latch)
    {
        // A latch of the whole chip may follow a detection on any channel.
        var channelFits = latch.Channel is null || detection.Channel == latch.Channel;
        return detection.Seq < latch.Seq && detection.Protection == latch.Protection && channelFits;
    }

    private void WriteChart(ScenarioResult result, IEnumerable<IGrouping<double, TimelineEntry>> moments)
    {
        var begin = VirtualTime.ToSeconds(scenario.Begin.AtNs);
        var end = VirtualTime.ToSeconds(scenario.EndNs);
        html.Write($"<figure id='chart' data-begin='{begin}' data-end='{end}'><div class='lanes'>");
        WriteMomentMarks(moments);
        foreach (var lane in lanes)
        {
            painter.Draw(lane, result.Events);
        }

        WriteLatchDelays(result.Events);
        var sampleInterval = ScenarioTime.Format(VirtualTime.ToSeconds(sampleIntervalNs));
        html.WriteLine($"""
            </div><div class="axis"><span style="--at:0">{ScenarioTime.Format(begin)}</span>
            <span style="--at:1">{ScenarioTime.Format(end)}</span></div>
            <figcaption><span>Sampled every {sampleInterval}. Drag across the chart to zoom in,
            or click an event.</span><button id="whole" hidden>Show the whole run</button></figcaption></figure>
            """);
    }

    private void WriteMomentMarks(IEnumerable<IGrouping<double, TimelineEntry>> moments)
    {
        html.WriteLine("<div class='marks'>");
        foreach (var (index, moment) in moments.Index())
        {
            var lines = moment.Take(MaxLinesInTooltip).Select(entry => entry.Text).Prepend(ScenarioTime.Format(moment.Key));
            var tooltip = Encode(string.Join('\n', lines));
            html.Write($"<i class='mark {ToneClass(moment)}' style='--at:{painter.ShareOfRun(moment.Key)}'>");
            html.WriteLine($"<b title='{tooltip}'>{index + 1}</b></i>");
        }

        html.WriteLine("</div>");
    }

    /// <summary>Marks the time from a detection to its latch. Channels that latch together get one mark.</summary>
    private void WriteLatchDelays(ImmutableArray<UnitEvent> events)
    {
        var delays = FindLatchDelays(events).DistinctBy(delay => (delay.Detection.T, delay.Latch.T));
        foreach (var (detection, latch) in delays.Take(MaxLatchDelays))
        {
            var style = $"--at:{painter.ShareOfRun(detection.T)};--to:{painter.ShareOfRun(latch.T)}";
            var label = $"{latch.Protection.Title()} {Engineering.Format(latch.T - detection.T, Dimension.Seconds, DelayDigits)}";
            html.WriteLine($"<div class='delay'><i style='{style}'><span>{label}</span></i></div>");
        }
    }

    private void WriteEvents(List<IGrouping<double, TimelineEntry>> moments)
    {
        html.WriteLine("<section><h2>Events</h2><table id='events'>");
        foreach (var (index, moment) in moments.Take(MaxMoments).Index())
        {
            var lines = string.Concat(moment.Select(entry => $"<p class='{entry.Severity.Wire()}'>{Encode(entry.Text)}</p>"));
            html.Write($"<tr tabindex='0' data-at='{painter.ShareOfRun(moment.Key)}'>");
            html.Write($"<td><b class='{ToneClass(moment)}'>{index + 1}</b></td>");
            html.WriteLine($"<td class='time'>{ScenarioTime.Format(moment.Key)}</td><td>{lines}</td></tr>");
        }

        var more = moments.Count > MaxMoments ? $"<p>{moments.Count - MaxMoments} later moments are left out.</p>" : "";
        html.WriteLine($"</table>{more}</section>");
    }

    private void WriteFindings(ImmutableArray<ExpectationResult> findings)
    {
        if (findings.IsEmpty)
        {
            html.WriteLine();
            return;
        }

        html.Write("<section><h2>Expectations</h2><table>");
        foreach (var finding in findings)
        {
            var mark = finding.Passed ? "<b class='good' title='held'>✓</b>" : "<b class='alarm' title='failed'>✕</b>";
            var expected = Encode(finding.Expectation.Describe());
            var found = Encode(finding.Explain());
            html.Write($"<tr><td>{mark}</td><td><p>{expected}</p><p class='found'>{found}</p></td></tr>\n");
        }

        html.WriteLine("</table></section>");
    }
}
