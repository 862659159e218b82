namespace Twin.Host.Benchmark;

/// <summary>What every phase of a run works with.</summary>
/// <param name="Folder">The run's temporary folder, which also holds the service's journal.</param>
/// <param name="ReportProgress">Is called with a line of text as each phase begins.</param>
internal sealed record BenchStage(
    BenchPlan Plan,
    BenchFleet Fleet,
    ServiceProcess Service,
    BenchClient Client,
    string Folder,
    Action<string> ReportProgress,
    CancellationToken Cancellation);
