using System.Diagnostics;

namespace Twin.Host.Benchmark;

/// <summary>What goes on in another part of the fleet while the steady faults' lateness is measured.</summary>
internal enum Disturbance
{
    None,
    Flood,
    HalfFleet,
    Dashboard,
}

/// <summary>Makes each <see cref="Disturbance"/>. A flood and a dashboard go on for the load time.</summary>
internal sealed class Disturbances(BenchStage stage)
{
    /// <summary>As often as the dashboard's fleet page refreshes itself.</summary>
    private const double RefreshSeconds = 0.5;

    /// <summary>The fleet page, and a user who searches and filters on it and through the API.</summary>
    private static readonly ImmutableArray<string> DashboardPaths =
        ["", "?q=reference-12", "", "api/v1/units?health=degraded,failed", "", "?health=ok&page=3", "", "api/v1/units?search=77"];

    /// <summary>A new duty makes each unit work out its rail again.</summary>
    private static readonly UnitCommand Dim = new() { Set = new InputChange { Pwm = new PwmChange(null, 0.65) } };

    public async Task<DisturbanceFigures?> RunAsync(Disturbance kind, Stopwatch clock) => kind switch
    {
        Disturbance.Flood => await FloodAsync(clock),
        Disturbance.HalfFleet => await CommandHalfAsync(clock),
        Disturbance.Dashboard => await BrowseAsync(clock),
        _ => null,
    };

    private static double ReadSeconds(Stopwatch clock) => Math.Round(clock.Elapsed.TotalSeconds, 2);

    /// <summary>Opens a string on all of the flood's units, waits for their FAILs, repairs them, and begins again.</summary>
    private async Task<DisturbanceFigures> FloodAsync(Stopwatch clock)
    {
        var part = stage.Fleet.Flood;
        var eventsBefore = part.Deliveries.EventCount;
        var requests = 0;
        var lost = 0L;
        do
        {
            part.ExpectFailOfAll();
            lost += await CommandAsync(part, BenchFleet.OpenString);
            lost += await BenchWait.UntilDrainedAsync(() => part.Deliveries.UnitsAwaitingFail, stage.Cancellation);
            lost += await CommandAsync(part, FaultLoad.RepairAndDisable);
            await Task.Delay(FaultLoad.ResetTime, stage.Cancellation);
            lost += await CommandAsync(part, FaultLoad.Enable);
            requests += 3;
            _ = part.Deliveries.TakeFailStatistics();
        }
        while (clock.Elapsed < stage.Plan.LoadTime);

        var events = part.Deliveries.EventCount - eventsBefore;
        return new DisturbanceFigures(Disturbance.Flood.Wire(), part.Count, requests, events, ReadSeconds(clock), lost);
    }

    /// <summary>One command, which is done when each unit's <c>command</c> event has come.</summary>
    private async Task<DisturbanceFigures> CommandHalfAsync(Stopwatch clock)
    {
        var part = stage.Fleet.Half;
        var eventsBefore = part.Deliveries.EventCount;
        long CountEvents() => part.Deliveries.EventCount - eventsBefore;

        var lost = await CommandAsync(part, Dim);
        await BenchWait.UntilDrainedAsync(() => part.Count - CountEvents(), stage.Cancellation);
        var name = Disturbance.HalfFleet.Wire();
        var figures = new DisturbanceFigures(name, part.Count, Requests: 1, CountEvents(), ReadSeconds(clock), lost);
        await Task.Delay(BenchWait.SettleTime, stage.Cancellation);
        return figures;
    }

    private async Task<DisturbanceFigures> BrowseAsync(Stopwatch clock)
    {
        var requests = 0;
        do
        {
            var nextAtSeconds = clock.Elapsed.TotalSeconds + RefreshSeconds;
            await stage.Client.FetchAsync(DashboardPaths[requests % DashboardPaths.Length]);
            requests++;
            await BenchWait.UntilElapsedAsync(clock, nextAtSeconds, stage.Cancellation);
        }
        while (clock.Elapsed < stage.Plan.LoadTime);

        var name = Disturbance.Dashboard.Wire();
        return new DisturbanceFigures(name, stage.Plan.TotalUnits, requests, Events: 0, ReadSeconds(clock), Lost: 0);
    }

    /// <returns>How many units did not take the command.</returns>
    private async Task<long> CommandAsync(FleetPart part, UnitCommand command)
    {
        var reply = await stage.Client.SendFleetCommandAsync(part, command);
        return part.Count - reply.Applied;
    }
}
