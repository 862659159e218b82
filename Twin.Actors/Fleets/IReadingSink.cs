using Twin.Actors.Mirrors;

namespace Twin.Actors.Fleets;

/// <summary>Takes what real units measure, for their history. Partitions call it, so it must never block.</summary>
internal interface IReadingSink
{
    /// <param name="isIncident">A FAIL pin changed or a signal diverged, so the samples round this one are worth keeping.</param>
    void Add(string unit, SampleReadings sample, bool isIncident);
}
