namespace Twin.Host.Benchmark;

/// <summary>What one run of <c>twin bench</c> does.</summary>
/// <param name="Units">Simulated units, the stuck ones among them.</param>
/// <param name="Idle">How long the settled fleet is watched.</param>
/// <param name="Duration">How long faults and telemetry are sent.</param>
/// <param name="Stuck">Units held in OVP hiccup or current limit while the faults come.</param>
/// <param name="Restart">Kill the service at the end, and time its start from the journal.</param>
/// <param name="Burst">After the steady faults, inject one into every unit at once.</param>
internal sealed record BenchPlan(
    int Units, int RealUnits, TimeSpan Idle, TimeSpan Duration, double FaultsPerSecond, double SamplesPerSecond, int Stuck,
    bool Restart, bool Burst);
