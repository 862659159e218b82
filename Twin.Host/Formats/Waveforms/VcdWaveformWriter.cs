using Twin.Actors.Chips;
using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;

namespace Twin.Host.Formats.Waveforms;

/// <summary>Writes a value change dump (IEEE 1364) in nanoseconds: logic signals as wires, the others as reals.</summary>
internal sealed class VcdWaveformWriter : IWaveformWriter
{
    private readonly TextWriter text;
    private readonly ImmutableArray<WaveformColumn> signals;
    private readonly string?[] lastValues;
    private long? lastStampNs;

    public VcdWaveformWriter(TextWriter text, ImmutableArray<WaveformColumn> signals, string chipName)
    {
        this.text = text;
        this.signals = signals;
        lastValues = new string?[signals.Length];

        text.WriteLine("$version Backlight Twin $end");
        text.WriteLine("$timescale 1ns $end");
        text.WriteLine($"$scope module {ToVcdName(chipName)} $end");
        foreach (var (index, signal) in signals.Index())
        {
            var typeAndWidth = signal.IsLogic ? "wire 1" : "real 64";
            text.WriteLine($"$var {typeAndWidth} {IdentifierCode(index)} {ToVcdName(signal.Name)} $end");
        }

        text.WriteLine("$upscope $end");
        text.WriteLine("$enddefinitions $end");
    }

    public void Add(WaveformSample sample)
    {
        foreach (var (index, signal) in signals.Index())
        {
            var value = signal.Read(sample).ToString("g6");
            if (value != lastValues[index])
            {
                WriteStamp(sample.AtNs);
                text.WriteLine(signal.IsLogic ? $"{value}{IdentifierCode(index)}" : $"r{value} {IdentifierCode(index)}");
                lastValues[index] = value;
            }
        }
    }

    /// <summary>Writes a final timestamp, so that a viewer draws the last values up to the end of the run.</summary>
    public void Finish(ScenarioResult result) => WriteStamp(result.Scenario.EndNs);

    /// <summary>
    /// VCD identifies each signal by printable ASCII characters. From '%' on there are enough single characters for a chip with
    /// <see cref="Chip.MaxChannels"/> channels.
    /// </summary>
    private static char IdentifierCode(int index) => (char)('%' + index);

    private static string ToVcdName(string name) =>
        string.Concat(name.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'));

    private void WriteStamp(long atNs)
    {
        if (atNs != lastStampNs)
        {
            text.WriteLine($"#{atNs}");
            lastStampNs = atNs;
        }
    }
}
