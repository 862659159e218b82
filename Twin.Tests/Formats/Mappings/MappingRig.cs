using System.Text;
using Twin.Host.Formats.Fleets;
using Twin.Host.Formats.Mappings;

namespace Twin.Tests.Formats.Mappings;

/// <summary>Reads messages through a fleet file's mappings, with no service.</summary>
internal sealed class MappingRig
{
    public MappingRig(string fleet)
    {
        var contents = FleetFile.ReadContents(Document.Parse(fleet, "fleet.yaml"), folder: null);
        Router = new MessageRouter(new GroupMembership(contents.DeviceGroups, contents.Units, findDiscoveredLabel: _ => null));
    }

    public MessageRouter Router { get; }

    public DateTime Arrival { get; set; } = new(2026, 3, 9, 8, 20, 0, DateTimeKind.Utc);

    /// <summary>A rig for one group that discovers. The first line of its <c>telemetry</c> is line 7 of the fleet file.</summary>
    public static MappingRig ForTelemetry(string telemetry) => new($"""
        groups:
          - name: rig
            board: bd81a74-reference
            source: real
            discover: 10
            telemetry:
              {telemetry.Replace("\n", "\n      ")}
        """);

    public RoutedMessage Read(string topic, byte[] payload) =>
        Router.Read(new ReceivedMessage(topic, payload, Arrival), _ => true);

    public RoutedMessage Read(string topic, string payload) => Read(topic, Encoding.UTF8.GetBytes(payload));

    /// <summary>What a message says of its one unit.</summary>
    public HeardUnit ReadUnit(string topic, string payload) => Assert.Single(Read(topic, payload).Units.Values);

    /// <summary>The one sample of a message from which nothing is dropped.</summary>
    public TelemetrySample ReadSample(string topic, string payload)
    {
        var heard = ReadUnit(topic, payload);
        Assert.Null(heard.Error);
        Assert.Empty(heard.Report.Dropped);
        return Assert.Single(heard.Report.Samples).Sample;
    }
}
