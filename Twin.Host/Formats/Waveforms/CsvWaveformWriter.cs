using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;

namespace Twin.Host.Formats.Waveforms;

/// <summary>Writes a header, then a row for each sample: <c>time,vcc,vout,...</c></summary>
internal sealed class CsvWaveformWriter : IWaveformWriter
{
    private readonly TextWriter text;
    private readonly ImmutableArray<WaveformColumn> signals;

    public CsvWaveformWriter(TextWriter text, ImmutableArray<WaveformColumn> signals)
    {
        this.text = text;
        this.signals = signals;
        text.WriteLine($"time,{string.Join(',', signals.Select(signal => signal.Name))}");
    }

    public void Add(WaveformSample sample)
    {
        // There may be millions of rows, so no string is made for a cell.
        Span<char> cell = stackalloc char[32];
        var seconds = sample.AtNs / 1e9m;
        seconds.TryFormat(cell, out var length);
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
