using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;

namespace Twin.Host.Formats.Waveforms;

/// <summary>Writes a run's waveforms in one format.</summary>
internal interface IWaveformWriter
{
    /// <summary>Takes the next sample, in order of time.</summary>
    void Add(WaveformSample sample);

    /// <summary>Writes what can be known only once the run has ended.</summary>
    void Finish(ScenarioResult result);
}
