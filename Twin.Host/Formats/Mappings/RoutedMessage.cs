using Twin.Actors.Mirrors.Intake;

namespace Twin.Host.Formats.Mappings;

/// <summary>All that comes of one message, after every mapping that hears its topic has read it.</summary>
internal sealed class RoutedMessage
{
    /// <summary>Each unit once, in the order in which the message names them.</summary>
    public OrderedDictionary<string, HeardUnit> Units { get; } = new(StringComparer.Ordinal);

    /// <summary>What was passed over and cannot be laid at any unit's door, such as an id that is none.</summary>
    public List<string> Problems { get; } = [];

    public List<DeviceRequest> Requests { get; } = [];

    /// <summary>
    /// Where mappings overlap, the first group that finds samples has the unit, and the samples of all that group's mappings
    /// count. A mapping that finds nothing is heard only if none finds anything.
    /// </summary>
    public void Merge(HeardUnit heard)
    {
        if (!Units.TryGetValue(heard.Unit, out var earlier) || (!earlier.HasNews && heard.HasNews))
        {
            Units[heard.Unit] = heard;
        }
        else if (heard.HasNews && heard.Group == earlier.Group)
        {
            var samples = earlier.Report.Samples.AddRange(heard.Report.Samples);
            var report = new TelemetryReport(samples, earlier.Report.Dropped.AddRange(heard.Report.Dropped));
            Units[heard.Unit] = earlier with { Report = report, IsOffline = earlier.IsOffline || heard.IsOffline };
        }
    }
}

/// <summary>What a message says of one unit.</summary>
/// <param name="Group">The group whose mapping read it. The unit may not exist yet.</param>
internal sealed record HeardUnit(string Unit, DeviceGroup Group)
{
    public TelemetryReport Report { get; init; } = new([], []);

    /// <summary>The unit has gone, after its samples if it has any.</summary>
    public bool IsOffline { get; init; }

    /// <summary>Why the message could not be read at all.</summary>
    public string? Error { get; init; }

    public bool HasSamples => !Report.Samples.IsEmpty;

    public bool HasNews => HasSamples || IsOffline;
}

/// <summary>A message that a format has the service send to a device.</summary>
/// <param name="Owner">In a cluster, the one node that is responsible for this key sends it.</param>
internal sealed record DeviceRequest(string Owner, string Topic, byte[] Payload);
