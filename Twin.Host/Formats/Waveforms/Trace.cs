using Twin.Actors.Units;

namespace Twin.Host.Formats.Waveforms;

internal readonly record struct TracePoint(long AtNs, double Value);

/// <summary>A line of a chart. Like a scope's peak detector, it keeps the lowest and highest sample of each short span.</summary>
/// <param name="channel">Which channel's it is, if any.</param>
internal sealed class Trace(Func<WaveformSample, double> read, long spanNs, int? channel = null)
{
    public const int MaxPoints = 20_000;

    private readonly List<TracePoint> points = [];
    private (long Span, TracePoint Low, TracePoint High)? open;

    public int? Channel => channel;

    public void Add(WaveformSample sample)
    {
        var point = new TracePoint(sample.AtNs, read(sample));
        var span = sample.AtNs / spanNs;
        if (open is var (current, low, high) && current == span)
        {
            open = (span, point.Value < low.Value ? point : low, point.Value >= high.Value ? point : high);
        }
        else
        {
            Close();
            open = (span, point, point);
        }
    }

    public IReadOnlyList<TracePoint> Points()
    {
        Close();
        return points;
    }

    private void Close()
    {
        if (open is var (_, low, high))
        {
            points.AddRange(low == high ? [low] : low.AtNs < high.AtNs ? [low, high] : [high, low]);
            open = null;
        }
    }
}
