using Twin.Actors.Mirrors.Intake;
using Twin.Host.Formats.Payloads;

namespace Twin.Host.Formats.Mappings;

/// <summary>
/// What one message says, of any number of units, as a decoder finds it. The decoder need not check the ids: the
/// <see cref="MessageRouter"/> does.
/// </summary>
internal sealed class DecodedMessage(TelemetryMapping mapping, ReceivedMessage message)
{
    private readonly OrderedDictionary<string, UnitPart> parts = new(StringComparer.Ordinal);
    private int sampleCount;

    /// <summary>The unit that the topic names, or else the group's only one; null if it is for the payload to say.</summary>
    public string? TopicUnit { get; init; }

    /// <summary>Null in the service, where a decoder need not look for the names that are not mapped.</summary>
    public MessageSurvey? Survey { get; init; }

    public IEnumerable<string> Units => parts.Keys;

    /// <summary>What was passed over and belongs to no unit.</summary>
    public ImmutableList<string> Problems { get; private set; } = [];

    public ImmutableList<DeviceRequest> Requests { get; private set; } = [];

    /// <exception cref="InputException">The message holds too many.</exception>
    public MappedSample AddSample(string unit)
    {
        sampleCount++;
        CheckBatchSize(sampleCount);
        var sample = new MappedSample(mapping.Time, message.Arrival);
        GetPart(unit).Samples.Add(sample);
        return sample;
    }

    public static void CheckBatchSize(int samples)
    {
        if (samples > MappingLimits.MaxBatch)
        {
            throw new InputException($"the message holds more than the limit of {MappingLimits.MaxBatch} samples");
        }
    }

    /// <summary>Takes a report that needs no mapping, in place of samples.</summary>
    public void SetReport(string unit, TelemetryReport report) => GetPart(unit).Report = report;

    /// <summary>Says that the unit has gone, after whatever samples the message has of it.</summary>
    public void MarkOffline(string unit) => GetPart(unit).IsOffline = true;

    /// <summary>Counts a part of the message that could not be read.</summary>
    /// <param name="unit">Null when the part is of no unit that can be named.</param>
    public void PassOver(string? unit, string what, string why, DropCause cause = DropCause.Unreadable)
    {
        if (unit is null)
        {
            Problems = Problems.Add($"{what}: {why}");
            return;
        }

        GetPart(unit).Builder.Drop(cause, what, why);
    }

    public void NoteUnmapped(string name) => Survey?.Unmapped.Add(name);

    /// <summary>Asks for a message to be sent to the device, at QoS 0.</summary>
    /// <param name="owner">In a cluster, the one node that is responsible for this key sends it.</param>
    public void Publish(string owner, string topic, byte[] payload) =>
        Requests = Requests.Add(new DeviceRequest(owner, topic, payload));

    /// <summary>Converts what the message says of one of its <see cref="Units"/>. Call it once for each.</summary>
    public HeardUnit Build(string unit, DeviceGroup group)
    {
        var part = parts[unit];
        foreach (var sample in part.Samples.Where(sample => !sample.IsEmpty))
        {
            sample.WriteTo(part.Builder);
            Survey?.Found.UnionWith(sample.SignalNames);
        }

        var report = part.Report ?? part.Builder.Build();
        if (report.Samples.IsEmpty && report.Dropped.IsEmpty && !part.IsOffline)
        {
            var topic = Spelling.Printable(message.Topic);
            report = report with { Dropped = [new Dropped(DropCause.UnknownKey, topic, "the message holds no mapped signal")] };
        }

        var refusal = report.Samples.IsEmpty ? part.Samples.Find(sample => sample.Refusal is not null)?.Refusal : null;
        return new HeardUnit(unit, group) { Report = report, IsOffline = part.IsOffline, Error = refusal };
    }

    private UnitPart GetPart(string unit)
    {
        if (!parts.TryGetValue(unit, out var part))
        {
            part = new UnitPart();
            parts.Add(unit, part);
        }

        return part;
    }

    /// <summary>What has been found of one unit so far.</summary>
    private sealed class UnitPart
    {
        public List<MappedSample> Samples { get; } = [];

        public SampleBuilder Builder { get; } = new();

        public TelemetryReport? Report { get; set; }

        public bool IsOffline { get; set; }
    }
}
