using Twin.Actors.Chips;
using Twin.Actors.Studies.Design;
using Twin.Actors.Units;

namespace Twin.Host.Dashboard.Boards;

/// <summary>Each board's design check, with its runs.</summary>
internal sealed class DesignReportCache(UnitEngine engine, IHostApplicationLifetime lifetime) : BoardStudyCache<DesignReport>
{
    protected override Task<DesignReport> RunAsync(BoardModel model) =>
        DesignCheck.RunAsync(engine, model, cancellation: lifetime.ApplicationStopping);
}
