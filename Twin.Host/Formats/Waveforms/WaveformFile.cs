using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;

namespace Twin.Host.Formats.Waveforms;

internal interface IWaveformWriter
{
    void Add(WaveformSample sample);

    void Finish(ScenarioResult result);
}

/// <summary>
/// A waveform on its way to disk. It takes its name only once it is whole, so a run that breaks off spoils nothing.
/// </summary>
internal sealed class WaveformFile : IDisposable
{
    private readonly string path;
    private readonly string draft;
    private readonly StreamWriter text;
    private readonly IWaveformWriter writer;

    public WaveformFile(WaveformPlan plan, Scenario scenario)
    {
        (path, draft) = (plan.Path, $"{plan.Path}.{Environment.ProcessId}.part");
        text = new StreamWriter(File.Create(draft, bufferSize: 1 << 16)) { NewLine = "\n" };
        var signals = WaveformColumn.AllOf(scenario.Device.Chip);
        writer = plan.Format switch
        {
            WaveformFormat.Csv => new CsvWaveform(text, signals),
            WaveformFormat.Vcd => new VcdWaveform(text, signals, scenario.Device.Chip.Name),
            _ => new ChartPage(text, scenario, plan.EveryNs),
        };
    }

    public void Add(WaveformSample sample) => writer.Add(sample);

    public void Finish(ScenarioResult result)
    {
        writer.Finish(result);
        text.Close();
        File.Move(draft, path, overwrite: true);
    }

    public void Dispose()
    {
        try
        {
            text.Dispose();
        }
        finally
        {
            File.Delete(draft);
        }
    }
}
