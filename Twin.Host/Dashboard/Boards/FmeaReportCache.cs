using System.Runtime.CompilerServices;
using Twin.Actors.Chips;
using Twin.Actors.Studies.Fmea;
using Twin.Actors.Units;

namespace Twin.Host.Dashboard.Boards;

/// <summary>Runs a board's FMEA when it is first asked for, and keeps it for as long as the board lives.</summary>
internal sealed class FmeaReportCache(UnitEngine engine, IHostApplicationLifetime lifetime)
{
    private readonly ConditionalWeakTable<BoardModel, Task<FmeaReport>> reports = [];
    private readonly Lock gate = new();

    /// <summary>Returns the board's report, finished or still running. A study that failed is run again.</summary>
    public Task<FmeaReport> GetOrRunAsync(BoardModel model)
    {
        lock (gate)
        {
            if (reports.TryGetValue(model, out var cached) && !cached.IsFaulted)
            {
                return cached;
            }

            var report = Task.Run(() => FmeaStudy.RunAsync(engine, Device.CreateTypical(model), lifetime.ApplicationStopping));
            reports.AddOrUpdate(model, report);
            return report;
        }
    }
}
