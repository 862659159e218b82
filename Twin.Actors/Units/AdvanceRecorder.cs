using Twin.Actors.Blocks;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>Keeps the waveform samples and the transcript that an <see cref="Advance"/> asks for.</summary>
internal sealed class AdvanceRecorder(Advance request, int blockCount)
{
    private readonly List<WaveformSample> samples = [];
    private readonly List<TranscriptLine> transcript = [];

    public long NextSampleNs { get; private set; } = VirtualTime.Never;

    /// <summary>The first sample is at the first multiple of the sampling interval after this moment.</summary>
    public void StartSampling(long afterNs)
    {
        var everyNs = request.SampleEveryNs;
        if (everyNs > 0)
        {
            NextSampleNs = (afterNs + everyNs) / everyNs * everyNs;
        }
    }

    public void AddSample(WaveformSample sample)
    {
        samples.Add(sample);
        NextSampleNs += request.SampleEveryNs;
    }

    public void Transcribe(long nowNs, int sender, int receiver, BlockMessage message)
    {
        if (!request.RecordsTranscript || message is Restore or Probe or ClockTick { SpanNs: 0 })
        {
            return;
        }

        var from = BlockRouter.NameBlock(sender, blockCount);
        var to = BlockRouter.NameBlock(receiver, blockCount);
        transcript.Add(new TranscriptLine(nowNs, from, to, $"{message.TranscriptName} {message.TranscriptDetail}".TrimEnd()));
    }

    public AdvanceResult AddTo(AdvanceResult result) => result with { Samples = [.. samples], Transcript = [.. transcript] };
}
