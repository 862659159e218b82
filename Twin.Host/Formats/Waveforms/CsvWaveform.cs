using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;

namespace Twin.Host.Formats.Waveforms;

/// <summary>A header, then a row for each sample: <c>time,vcc,vout,...</c></summary>
internal sealed class CsvWaveform : IWaveformWriter
{
    private readonly TextWriter text;
    private readonly ImmutableArray<WaveformColumn> signals;

    public CsvWaveform(TextWriter text, ImmutableArray<WaveformColumn> signals)
    {
        (this.text, this.signals) = (text, signals);
        text.WriteLine($"time,{string.Join(',', signals.Select(signal => signal.Name))}");
    }

    public void Add(WaveformSample sample)
    {
        Span<char> cell = stackalloc char[32];
        (sample.AtNs / 1e9m).TryFormat(cell, out var length);
        text.Write(cell[..length]);
        foreach (var signal in signals)
        {
            signal.Read(sample).TryFormat(cell, out length, "g6");
            text.Write(',');
            text.Write(cell[..length]);
        }

        text.WriteLine();
    }

    public void Finish(ScenarioResult result)
    {
    }
}
