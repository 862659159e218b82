using System.Runtime.CompilerServices;
using Twin.Actors.Chips;

namespace Twin.Host.Dashboard.Boards;

/// <summary>Runs a study of a board when it is first asked for, and keeps its report for as long as the board lives.</summary>
internal abstract class BoardStudyCache<TReport>
{
    private readonly ConditionalWeakTable<BoardModel, Task<TReport>> reports = [];
    private readonly Lock gate = new();

    /// <summary>Returns the board's report, finished or still running. A study that failed is run again.</summary>
    public Task<TReport> GetOrRunAsync(BoardModel model)
    {
        lock (gate)
        {
            if (reports.TryGetValue(model, out var cached) && !cached.IsFaulted)
            {
                return cached;
            }

            var report = Task.Run(() => RunAsync(model));
            reports.AddOrUpdate(model, report);
            return report;
        }
    }

    protected abstract Task<TReport> RunAsync(BoardModel model);
}
