using Twin.Actors.Chips;
using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;

namespace Twin.Host.Formats.Waveforms;

/// <summary>A value change dump (IEEE 1364) in nanoseconds: logic signals as wires, the others as reals.</summary>
internal sealed class VcdWaveform : IWaveformWriter
{
    private readonly TextWriter text;
    private readonly ImmutableArray<WaveformColumn> signals;
    private readonly string?[] written;
    private long? stampNs;

    public VcdWaveform(TextWriter text, ImmutableArray<WaveformColumn> signals, string chip)
    {
        (this.text, this.signals, written) = (text, signals, new string?[signals.Length]);
        text.WriteLine("$version Backlight Twin $end");
        text.WriteLine("$timescale 1ns $end");
        text.WriteLine($"$scope module {Identifier(chip)} $end");
        foreach (var (index, signal) in signals.Index())
        {
            text.WriteLine($"$var {(signal.Logic ? "wire 1" : "real 64")} {Code(index)} {Identifier(signal.Name)} $end");
        }

        text.WriteLine("$upscope $end");
        text.WriteLine("$enddefinitions $end");
    }

    public void Add(WaveformSample sample)
    {
        foreach (var (index, signal) in signals.Index())
        {
            if (signal.Read(sample).ToString("g6") is var value && value != written[index])
            {
                Stamp(sample.AtNs);
                text.WriteLine(signal.Logic ? $"{value}{Code(index)}" : $"r{value} {Code(index)}");
                written[index] = value;
            }
        }
    }

    /// <summary>A last stamp tells viewers how long the last values lasted.</summary>
    public void Finish(ScenarioResult result) => Stamp(result.Scenario.EndNs);

    /// <summary>
    /// From '%' on, there is a printable character for each signal of a chip with <see cref="Chip.MaxChannels"/>.
    /// </summary>
    private static char Code(int index) => (char)('%' + index);

    private static string Identifier(string name) =>
        string.Concat(name.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'));

    private void Stamp(long atNs)
    {
        if (atNs != stampNs)
        {
            text.WriteLine($"#{atNs}");
            stampNs = atNs;
        }
    }
}
