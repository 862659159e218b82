using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;

namespace Twin.Host.Formats.Waveforms;

/// <summary>
/// Writes a run's waveforms to disk. It writes a temporary file and renames it at the end, so a run that fails overwrites
/// nothing.
/// </summary>
internal sealed class WaveformFile : IDisposable
{
    private const int BufferBytes = 64 * 1024;

    private readonly string path;
    private readonly string draftPath;
    private readonly StreamWriter text;
    private readonly IWaveformWriter writer;

    public WaveformFile(WaveformPlan plan, Scenario scenario)
    {
        path = plan.Path;
        draftPath = $"{plan.Path}.{Environment.ProcessId}.part";
        text = new StreamWriter(File.Create(draftPath, bufferSize: BufferBytes)) { NewLine = "\n" };
        var signals = WaveformColumn.CreateAll(scenario.Device.Chip);
        writer = plan.Format switch
        {
            WaveformFormat.Csv => new CsvWaveformWriter(text, signals),
            WaveformFormat.Vcd => new VcdWaveformWriter(text, signals, scenario.Device.Chip.Name),
            _ => new ChartPageWriter(text, scenario, plan.SampleIntervalNs),
        };
    }

    public void Add(WaveformSample sample) => writer.Add(sample);

    public void Finish(ScenarioResult result)
    {
        writer.Finish(result);
        text.Close();
        File.Move(draftPath, path, overwrite: true);
    }

    public void Dispose()
    {
        try
        {
            text.Dispose();
        }
        finally
        {
            File.Delete(draftPath);
        }
    }
}
