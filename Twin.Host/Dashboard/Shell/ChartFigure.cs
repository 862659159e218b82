using Plotly.Blazor;
using Plotly.Blazor.LayoutLib;
using Plotly.Blazor.LayoutLib.LegendLib;

namespace Twin.Host.Dashboard.Shell;

/// <summary>What a chart shows. Its text and grid take their colours from the page's style, so it follows the theme.</summary>
public sealed record ChartFigure(IList<ITrace> Traces, Layout Layout)
{
    private const string Transparent = "rgba(0,0,0,0)";

    /// <summary>Each can be seen on both the light and the dark panel.</summary>
    private static readonly string[] SeriesColours =
        ["#3b82f6", "#e8710a", "#12a594", "#c850c0", "#e5484d", "#8d7bf2", "#a39200", "#0ea5e9", "#6a9f2b", "#b07a52", "#7d8a9c"];

    public static string SeriesColour(int index) => SeriesColours[index % SeriesColours.Length];

    /// <summary>The layout that every chart starts from: no background, and a legend along the top.</summary>
    public static Layout CreateLayout(int heightPx) => new()
    {
        Height = heightPx,
        AutoSize = true,
        PaperBgColor = Transparent,
        PlotBgColor = Transparent,
        Font = new Plotly.Blazor.LayoutLib.Font { Size = 11 },
        Margin = new Margin { L = 44, R = 16, T = 8, B = 32 },
        HoverLabel = new HoverLabel { BgColor = "#1d242e", BorderColor = "#465364" },
        ShowLegend = true,
        Legend = [new Legend { Orientation = OrientationEnum.H, X = 0, Y = 1.02m, YAnchor = YAnchorEnum.Bottom }],
    };
}
