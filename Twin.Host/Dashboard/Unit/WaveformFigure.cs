using Plotly.Blazor;
using Plotly.Blazor.LayoutLib;
using Plotly.Blazor.Traces;
using Plotly.Blazor.Traces.ScatterLib;
using Twin.Actors.Units;
using Twin.Host.Dashboard.Shell;
using Line = Plotly.Blazor.Traces.ScatterLib.Line;

namespace Twin.Host.Dashboard.Unit;

/// <summary>A recording as an oscilloscope would show it: rails, pins, currents and logic, over one time axis.</summary>
internal static class WaveformFigure
{
    /// <summary>About one for each pixel across.</summary>
    private const int Columns = 800;
    private const double LogicHeight = 0.6;

    private static readonly string[] Dashes = ["solid", "5px,2px", "2px,2px", "8px,2px,2px,2px", "10px,4px", "1px,4px"];

    /// <param name="zeroNs">The moment that the time axis counts from.</param>
    public static Figure Of(ImmutableArray<WaveformSample> samples, long zeroNs, int strings)
    {
        Scatter Trace(string name, int pane, int style, Func<WaveformSample, double> read, bool listed = true)
        {
            var points = Envelope(samples, read).ToList();
            return new Scatter
            {
                Name = name,
                LegendGroup = name,
                ShowLegend = listed,
                Mode = ModeFlag.Lines,
                YAxis = pane == 1 ? "y" : $"y{pane}",
                X = [.. points.Select(sample => (object)((sample.AtNs - zeroNs) / 1e6))],
                Y = [.. points.Select(sample => (object)Math.Round(read(sample), 4))],
                Line = new Line { Color = Figure.Colour(style), Width = 1.5m, Dash = Dashes[style % Dashes.Length] },
            };
        }

        List<ITrace> traces = [Trace("VOUT", 4, 6, sample => sample.Vout), Trace("VCC", 4, 10, sample => sample.Vcc)];
        foreach (var index in Enumerable.Range(0, Math.Min(strings, samples[0].Channels.Length)))
        {
            traces.Add(Trace($"CH{index + 1}", 3, index, sample => sample.Channels[index].PinVolts));
            traces.Add(Trace($"CH{index + 1}", 2, index, sample => sample.Channels[index].Amperes * 1000, listed: false));
        }

        // As on the pins: FAIL is low when asserted.
        (string Name, Func<WaveformSample, bool?> High)[] pins =
        [
            ("FAIL2", sample => !sample.Fail2),
            ("FAIL1", sample => !sample.Fail1),
            ("PWM", sample => sample.Pwm),
            ("EN", sample => sample.En),
        ];
        var logic = pins.Where(pin => pin.High(samples[0]) is not null).ToList();
        foreach (var (row, (name, high)) in logic.Index())
        {
            var trace = Trace(name, 1, 0, sample => row + (high(sample) == true ? LogicHeight : 0), listed: false);
            trace.HoverInfo = HoverInfoFlag.Skip;
            traces.Add(trace);
        }

        return new Figure(traces, Panes([.. logic.Select(pin => pin.Name)]));
    }

    /// <summary>
    /// The lowest and highest sample of each column, in their order, so that no glitch is lost in the thinning.
    /// </summary>
    public static IEnumerable<WaveformSample> Envelope(
        ImmutableArray<WaveformSample> samples, Func<WaveformSample, double> read) =>
        samples.Chunk(Math.Max(1, samples.Length / Columns))
            .SelectMany(column => new[] { column.MinBy(read), column.MaxBy(read) }.OfType<WaveformSample>()
                .OrderBy(sample => sample.AtNs))
            .Append(samples[^1])
            .DistinctBy(sample => sample.AtNs);

    private static Layout Panes(string[] logic)
    {
        static YAxis Pane(string title, double from, double to) => new()
        {
            Domain = [from, to],
            FixedRange = true,
            NTicks = 4,
            RangeMode = Plotly.Blazor.LayoutLib.YAxisLib.RangeModeEnum.NonNegative,
            Title = new Plotly.Blazor.LayoutLib.YAxisLib.Title { Text = title },
        };

        var pins = Pane("", 0, 0.2);
        pins.TickVals = [.. logic.Select((_, row) => (object)(row + (LogicHeight / 2)))];
        pins.TickText = [.. logic];
        pins.Range = [-0.3, logic.Length - 0.1];
        (pins.ShowGrid, pins.ZeroLine) = (false, false);

        var layout = Figure.Plain(height: 480);
        layout.Margin.L = 58;
        layout.XAxis = [new XAxis { TickSuffix = " ms", ZeroLine = false, NTicks = 8 }];
        layout.YAxis = [pins, Pane("LED, mA", 0.24, 0.45), Pane("LED pin, V", 0.5, 0.72), Pane("Rails, V", 0.77, 1)];
        return layout;
    }
}
