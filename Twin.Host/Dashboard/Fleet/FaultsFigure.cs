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
    private const int FewestMinutes = 15;

    private static readonly ShapeEnum[] Hatchings = [.. Enum.GetValues<ShapeEnum>()];

    public static Figure Of(ImmutableArray<FaultMinute> hour)
    {
        var quiet = hour.TakeWhile(minute => minute.Counts.IsEmpty).Count();
        var minutes = hour[Math.Min(quiet, hour.Length - FewestMinutes)..];
        var layout = Figure.Plain(height: 210);
        var highest = minutes.Max(minute => minute.Counts.Values.Sum());
        layout.BarMode = BarModeEnum.Stack;
        layout.XAxis = [new XAxis { FixedRange = true, TickFormat = "%H:%M", NTicks = 5, ShowGrid = false }];
        layout.YAxis = [new YAxis { FixedRange = true, DTick = highest <= 5 ? 1 : null }];
        var protections = minutes.SelectMany(minute => minute.Counts.Keys).Distinct().Order();
        return new Figure([.. protections.Select(protection => Bars(protection, minutes))], layout);
    }

    private static Bar Bars(Protection protection, ImmutableArray<FaultMinute> minutes) => new()
    {
        Name = protection.Title(),
        X = [.. minutes.Select(minute => minute.Start.ToString("yyyy-MM-dd HH:mm"))],
        Y = [.. minutes.Select(minute => (object)minute.Counts.GetValueOrDefault(protection))],
        Marker = new Marker
        {
            Color = Figure.Colour((int)protection),
            Pattern = new Pattern
            {
                Shape = Hatchings[(int)protection % Hatchings.Length],
                FillMode = FillModeEnum.Overlay,
                Size = 6,
            },
        },
    };
}
