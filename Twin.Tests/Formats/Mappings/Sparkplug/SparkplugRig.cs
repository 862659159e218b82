using Twin.Host.Formats.Mappings;

namespace Twin.Tests.Formats.Mappings.Sparkplug;

/// <summary>Plays the edge node <c>gw</c> of the group <c>plant</c> to a mapping, in virtual time.</summary>
internal sealed class SparkplugRig(string topic = "spBv1.0/plant/+/+/{unit}", string signals = SparkplugRig.Signals)
{
    public const ulong Supply = 1;
    public const ulong Air = 2;
    public const ulong Fail = 3;

    private const string Signals = "vcc: Supply, ambient: Air, fail2: Fault";

    private readonly MappingRig rig = MappingRig.ForTelemetry($"topic: {topic}\nformat: sparkplug-b\nsignals: {{ {signals} }}");

    public static TestMetric[] UsualMetrics =>
    [
        new("Supply", Supply, 13.8, Type: 10),
        new("Air", Air, 31u, Type: 1),
        new("Fault", Fail, false, Type: 11),
        new("Firmware", Alias: 4, "1.4", Type: 12),
    ];

    public MessageRouter Router => rig.Router;

    public DateTime Now => rig.Arrival;

    public long NowMs => new DateTimeOffset(Now).ToUnixTimeMilliseconds();

    /// <summary>The <c>seq</c> of the next message.</summary>
    public ulong Seq { get; set; }

    public static TelemetrySample SampleOf(RoutedMessage routed) =>
        Assert.Single(Assert.Single(routed.Units.Values).Report.Samples).Sample;

    public static Dropped DropOf(RoutedMessage routed) => Assert.Single(Assert.Single(routed.Units.Values).Report.Dropped);

    public static IEnumerable<string> ListOffline(RoutedMessage routed) =>
        routed.Units.Values.Where(heard => heard.IsOffline).Select(heard => heard.Unit);

    /// <summary>Begins a session in which each device is born with the usual metrics.</summary>
    public SparkplugRig Begin(params string[] devices)
    {
        SendNodeBirth(birthNumber: 0);
        foreach (var device in devices)
        {
            Send("DBIRTH", device, UsualMetrics);
        }

        return this;
    }

    public RoutedMessage SendNodeBirth(ulong birthNumber, params TestMetric[] metrics)
    {
        Seq = 0;
        return Send("NBIRTH", device: "", [TestMetric.BirthNumber(birthNumber), .. metrics]);
    }

    public RoutedMessage SendNodeDeath(ulong birthNumber) =>
        Read("spBv1.0/plant/NDEATH/gw", TestMetric.Encode(timeMs: null, seq: null, TestMetric.BirthNumber(birthNumber)));

    public RoutedMessage Send(string verb, string device, params TestMetric[] metrics)
    {
        rig.Arrival = Now.AddMilliseconds(1);
        var payload = TestMetric.Encode(NowMs, Seq, metrics);
        Seq = (Seq + 1) % 256;
        return Read($"spBv1.0/plant/{verb}/gw/{device}".TrimEnd('/'), payload);
    }

    public RoutedMessage Read(string topic, byte[] payload) => rig.Read(topic, payload);

    /// <summary>Lets time pass, and gives what the service would have sent or stated meanwhile.</summary>
    public List<RoutedMessage> Wait(double seconds)
    {
        var due = new List<RoutedMessage>();
        var end = Now.AddSeconds(seconds);
        while (Now < end)
        {
            rig.Arrival = Now.AddMilliseconds(250);
            due.Add(Router.Tick(Now, _ => true));
        }

        return due.FindAll(routed => routed.Units.Count + routed.Requests.Count > 0);
    }
}
