using Plotly.Blazor;
using Plotly.Blazor.LayoutLib;
using Plotly.Blazor.Traces;
using Plotly.Blazor.Traces.ScatterLib;
using Twin.Actors.Units;
using Twin.Host.Dashboard.Shell;
using Line = Plotly.Blazor.Traces.ScatterLib.Line;

namespace Twin.Host.Dashboard.Unit;

/// <summary>Draws samples as an oscilloscope would: rails, pin voltages, currents and logic over one time axis.</summary>
internal sealed class WaveformFigure
{
    private const int HeightPx = 480;
    private const int LeftMarginPx = 58;
    private const double NanosecondsPerMillisecond = 1e6;
    private const int ValueDecimals = 4;

    /// <summary>A trace is thinned to about this many columns, one for each pixel across.</summary>
    private const int Columns = 800;

    // Plotly's names for the y axes of the four panes, from the bottom up.
    private const string LogicAxis = "y";
    private const string CurrentAxis = "y2";
    private const string PinVoltageAxis = "y3";
    private const string RailAxis = "y4";

    // A style is an index into the colours and the dashes. The channels take the styles from 0 up.
    private const int VoutStyle = 6;
    private const int VccStyle = 10;
    private const int LogicStyle = 0;

    // In the logic pane, signal n is at y = n when low, and this much above that when high.
    private const double LogicHighLevel = 0.6;
    private const double LogicPaneMargin = 0.3;
    private const double LogicPaneTopInset = 0.1;

    private static readonly string[] Dashes = ["solid", "5px,2px", "2px,2px", "8px,2px,2px,2px", "10px,4px", "1px,4px"];

    /// <summary>From the bottom up. They are drawn as on the pins, where an asserted FAIL is low.</summary>
    private static readonly LogicSignal[] LogicSignals =
    [
        new("FAIL2", sample => !sample.Fail2),
        new("FAIL1", sample => !sample.Fail1),
        new("PWM", sample => sample.Pwm),
        new("EN", sample => sample.En),
    ];

    private readonly ImmutableArray<WaveformSample> samples;
    private readonly long zeroNs;

    private WaveformFigure(ImmutableArray<WaveformSample> samples, long zeroNs)
    {
        this.samples = samples;
        this.zeroNs = zeroNs;
    }

    /// <param name="samples">At least one.</param>
    /// <param name="zeroNs">The moment that the time axis counts from.</param>
    public static ChartFigure Create(ImmutableArray<WaveformSample> samples, long zeroNs, int stringCount)
    {
        var figure = new WaveformFigure(samples, zeroNs);
        var logicSignals = LogicSignals.Where(signal => signal.IsHigh(samples[0]) is not null).ToList();
        List<ITrace> traces =
        [
            figure.CreateTrace("VOUT", RailAxis, VoutStyle, sample => sample.Vout),
            figure.CreateTrace("VCC", RailAxis, VccStyle, sample => sample.Vcc),
            .. figure.CreateChannelTraces(stringCount),
            .. logicSignals.Select(figure.CreateLogicTrace),
        ];
        return new ChartFigure(traces, CreateLayout([.. logicSignals.Select(signal => signal.Name)]));
    }

    /// <summary>
    /// Keeps the lowest and the highest sample of each column, in order of time, so that no glitch is lost. The last sample is
    /// kept too, so that the trace reaches the end.
    /// </summary>
    public static IEnumerable<WaveformSample> ThinToExtremes(
        ImmutableArray<WaveformSample> samples, Func<WaveformSample, double> readValue)
    {
        var samplesPerColumn = Math.Max(1, samples.Length / Columns);
        var extremes = samples.Chunk(samplesPerColumn).SelectMany(column => FindExtremes(column, readValue));
        return extremes.Append(samples[^1]).DistinctBy(sample => sample.AtNs);
    }

    private static IEnumerable<WaveformSample> FindExtremes(WaveformSample[] column, Func<WaveformSample, double> readValue)
    {
        WaveformSample?[] extremes = [column.MinBy(readValue), column.MaxBy(readValue)];
        return extremes.OfType<WaveformSample>().OrderBy(sample => sample.AtNs);
    }

    private static Layout CreateLayout(string[] logicNames)
    {
        var layout = ChartFigure.CreateLayout(HeightPx);
        layout.Margin.L = LeftMarginPx;
        layout.XAxis = [new XAxis { TickSuffix = " ms", ZeroLine = false, NTicks = 8 }];
        layout.YAxis =
        [
            CreateLogicPane(logicNames),
            CreatePane("LED, mA", bottom: 0.24, top: 0.45),
            CreatePane("LED pin, V", bottom: 0.5, top: 0.72),
            CreatePane("Rails, V", bottom: 0.77, top: 1),
        ];
        return layout;
    }

    private static YAxis CreateLogicPane(string[] names)
    {
        var pane = CreatePane(title: "", bottom: 0, top: 0.2);
        pane.TickVals = [.. Enumerable.Range(0, names.Length).Select(row => (object)(row + (LogicHighLevel / 2)))];
        pane.TickText = [.. names];
        pane.Range = [-LogicPaneMargin, names.Length - LogicPaneTopInset];
        pane.ShowGrid = false;
        pane.ZeroLine = false;
        return pane;
    }

    /// <summary>A pane's bottom and top are shares of the chart's height.</summary>
    private static YAxis CreatePane(string title, double bottom, double top) => new()
    {
        Domain = [bottom, top],
        FixedRange = true,
        NTicks = 4,
        RangeMode = Plotly.Blazor.LayoutLib.YAxisLib.RangeModeEnum.NonNegative,
        Title = new Plotly.Blazor.LayoutLib.YAxisLib.Title { Text = title },
    };

    /// <summary>Each string's pin voltage and current. The two share a style and one entry in the legend.</summary>
    private IEnumerable<Scatter> CreateChannelTraces(int stringCount)
    {
        var channelCount = Math.Min(stringCount, samples[0].Channels.Length);
        foreach (var index in Enumerable.Range(0, channelCount))
        {
            var name = $"CH{index + 1}";
            yield return CreateTrace(name, PinVoltageAxis, style: index, sample => sample.Channels[index].PinVolts);

            var milliamperes = CreateTrace(name, CurrentAxis, style: index, sample => sample.Channels[index].Amperes * 1000);
            milliamperes.ShowLegend = false;
            yield return milliamperes;
        }
    }

    private Scatter CreateLogicTrace(LogicSignal signal, int row)
    {
        double ReadLevel(WaveformSample sample) => signal.IsHigh(sample) == true ? row + LogicHighLevel : row;

        var trace = CreateTrace(signal.Name, LogicAxis, LogicStyle, ReadLevel);
        trace.ShowLegend = false;
        trace.HoverInfo = HoverInfoFlag.Skip;
        return trace;
    }

    private Scatter CreateTrace(string name, string yAxis, int style, Func<WaveformSample, double> readValue)
    {
        var points = ThinToExtremes(samples, readValue).ToList();
        return new Scatter
        {
            Name = name,
            LegendGroup = name,
            ShowLegend = true,
            Mode = ModeFlag.Lines,
            YAxis = yAxis,
            X = [.. points.Select(sample => (object)((sample.AtNs - zeroNs) / NanosecondsPerMillisecond))],
            Y = [.. points.Select(sample => (object)Math.Round(readValue(sample), ValueDecimals))],
            Line = new Line { Color = ChartFigure.SeriesColour(style), Width = 1.5m, Dash = Dashes[style % Dashes.Length] },
        };
    }

    /// <summary>A pin of the logic pane. Its level is null on a chip that has no such pin.</summary>
    private sealed record LogicSignal(string Name, Func<WaveformSample, bool?> IsHigh);
}
