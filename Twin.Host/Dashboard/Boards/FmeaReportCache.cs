using Twin.Actors.Chips;
using Twin.Actors.Studies.Fmea;
using Twin.Actors.Units;

namespace Twin.Host.Dashboard.Boards;

/// <summary>Each board's FMEA.</summary>
internal sealed class FmeaReportCache(UnitEngine engine, IHostApplicationLifetime lifetime) : BoardStudyCache<FmeaReport>
{
    protected override Task<FmeaReport> RunAsync(BoardModel model) =>
        FmeaStudy.RunAsync(engine, Device.CreateTypical(model), cancellation: lifetime.ApplicationStopping);
}
