namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>Where a message stands in its edge node's count.</summary>
internal enum SequenceStep
{
    Next,

    /// <summary>It has come before, or a later one has.</summary>
    Late,

    /// <summary>Messages before it are missing.</summary>
    AfterGap,
}

/// <summary>What is known of one edge node: its birth, its count of messages, and the sources under it that are units.</summary>
internal sealed class EdgeNodeSession(SparkplugTopic topic)
{
    /// <summary><c>seq</c> runs from 0 to 255, and then from 0 again.</summary>
    private const ulong SeqModulus = 256;

    /// <summary>A <c>seq</c> further behind than this is likelier the end of a long gap. Assumed.</summary>
    private const ulong MaxLateMessages = 16;

    private ulong? birthNumber;
    private ulong? lastSeq;
    private DateTime? lastPublishedAt;
    private DateTime? rebirthAskedAt;

    public string Key { get; } = topic.NodeKey;

    public string CommandTopic { get; } = (topic with { Device = "" }).WithVerb("NCMD");

    /// <summary>By device; the node's own has the empty name. A dead one stays, to show whose node this is.</summary>
    public Dictionary<string, MetricSource> Sources { get; } = [];

    public bool IsBorn { get; private set; }

    /// <summary>Something was missed, and no request has gone out for it yet.</summary>
    public bool NeedsRebirth { get; set; }

    public DateTime HeardAt { get; set; }

    /// <summary>Starts the count afresh, from wherever the birth's own <c>seq</c> stands.</summary>
    public void Begin(SparkplugPayload birth)
    {
        IsBorn = true;
        NeedsRebirth = false;
        birthNumber = birth.BirthNumber;
        lastSeq = birth.Seq;
        lastPublishedAt = birth.Time;
    }

    /// <summary>An old connection's will may come after a new one's birth. Their <c>bdSeq</c> tells them apart.</summary>
    public bool IsEndedBy(SparkplugPayload death) =>
        !IsBorn || birthNumber is null || death.BirthNumber is null || death.BirthNumber == birthNumber;

    public void End()
    {
        IsBorn = false;
        NeedsRebirth = false;
        lastSeq = null;
    }

    /// <summary>Counts a message other than the node's own birth or death.</summary>
    public SequenceStep Count(SparkplugPayload payload)
    {
        var step = Judge(payload);
        if (step != SequenceStep.Late)
        {
            lastSeq = payload.Seq;
            lastPublishedAt = payload.Time;
        }

        return step;
    }

    /// <summary>Asks for a rebirth if one is needed, unless the last request was too recent.</summary>
    public void AskIfDue(DateTime now, DecodedMessage decoded)
    {
        if (IsRequestDue(now))
        {
            NeedsRebirth = false;
            rebirthAskedAt = now;
            decoded.Publish(Key, CommandTopic, RebirthRequest.Encode(now));
        }
    }

    public bool IsRequestDue(DateTime now) =>
        NeedsRebirth && (rebirthAskedAt is not { } askedAt || (now - askedAt).Duration() >= SparkplugLimits.RebirthInterval);

    private SequenceStep Judge(SparkplugPayload payload)
    {
        if (lastSeq is not { } last || payload.Seq is not { } seq || (seq - last) % SeqModulus == 1)
        {
            return SequenceStep.Next;
        }

        var isJustBehind = (last - seq) % SeqModulus <= MaxLateMessages;
        return isJustBehind && payload.Time <= lastPublishedAt ? SequenceStep.Late : SequenceStep.AfterGap;
    }
}
