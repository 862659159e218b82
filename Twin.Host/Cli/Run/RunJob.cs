using Twin.Actors.Studies.Scenarios;
using Twin.Host.Formats.Waveforms;

namespace Twin.Host.Cli.Run;

/// <summary>One scenario, read and ready to run.</summary>
/// <param name="Waveform">Where its waveform goes; null without <c>--waveform</c>.</param>
internal sealed record RunJob(string ScenarioPath, Scenario Scenario, WaveformPlan? Waveform = null);
