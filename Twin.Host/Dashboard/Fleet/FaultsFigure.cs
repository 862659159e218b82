using Plotly.Blazor.LayoutLib;
using Plotly.Blazor.Traces;
using Plotly.Blazor.Traces.BarLib;
using Plotly.Blazor.Traces.BarLib.MarkerLib;
using Plotly.Blazor.Traces.BarLib.MarkerLib.PatternLib;
using Twin.Host.Dashboard.Shell;
using Twin.Host.ReadModel;

namespace Twin.Host.Dashboard.Fleet;

/// <summary>FAILs minute by minute as stacked bars, in which each protection has a hatching as well as a colour.</summary>
internal static class FaultsFigure
{
    private const int MinMinutesShown = 15;
    private const int HeightPx = 210;
    private const int HatchingSizePx = 6;

    /// <summary>If no bar is taller than this, the axis steps by 1. Plotly would otherwise label fractions of a FAIL.</summary>
    private const int MaxFailsForUnitTicks = 5;

    private static readonly ShapeEnum[] Hatchings = [.. Enum.GetValues<ShapeEnum>()];

    public static ChartFigure Create(ImmutableArray<FaultMinute> hour)
    {
        var minutes = TrimEmptyStart(hour);
        var protections = minutes.SelectMany(minute => minute.Counts.Keys).Distinct().Order();
        var bars = protections.Select(protection => CreateBars(protection, minutes));
        return new ChartFigure([.. bars], CreateLayout(minutes));
    }

    private static ImmutableArray<FaultMinute> TrimEmptyStart(ImmutableArray<FaultMinute> hour)
    {
        var emptyMinutes = hour.TakeWhile(minute => minute.Counts.IsEmpty).Count();
        var firstShown = Math.Min(emptyMinutes, hour.Length - MinMinutesShown);
        return hour[firstShown..];
    }

    private static Plotly.Blazor.Layout CreateLayout(ImmutableArray<FaultMinute> minutes)
    {
        var tallestBar = minutes.Max(minute => minute.Counts.Values.Sum());
        var layout = ChartFigure.CreateLayout(HeightPx);
        layout.BarMode = BarModeEnum.Stack;
        layout.XAxis = [new XAxis { FixedRange = true, TickFormat = "%H:%M", NTicks = 5, ShowGrid = false }];
        layout.YAxis = [new YAxis { FixedRange = true, DTick = tallestBar <= MaxFailsForUnitTicks ? 1 : null }];
        return layout;
    }

    private static Bar CreateBars(Protection protection, ImmutableArray<FaultMinute> minutes) => new()
    {
        Name = protection.Title(),
        X = [.. minutes.Select(minute => minute.Start.ToString("yyyy-MM-dd HH:mm"))],
        Y = [.. minutes.Select(minute => (object)minute.Counts.GetValueOrDefault(protection))],
        Marker = new Marker
        {
            Color = ChartFigure.SeriesColour((int)protection),
            Pattern = new Pattern
            {
                Shape = Hatchings[(int)protection % Hatchings.Length],
                FillMode = FillModeEnum.Overlay,
                Size = HatchingSizePx,
            },
        },
    };
}
