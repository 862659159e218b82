namespace Twin.Tests.Dashboard;

/// <summary>States written by hand, for the parts of the dashboard that only read them.</summary>
internal static class DashboardStates
{
    public static UnitState Healthy { get; } = new()
    {
        Unit = "cluster-1",
        Chip = "BD81A74",
        Seq = 2,
        Mode = Mode.Running,
        Fosc = 300e3,
        Brightness = 1,
        Inputs = new Inputs(Vcc: 12, En: true, new Pwm(Frequency: 200, Duty: 1), Ambient: 25),
        Channels = [.. Enumerable.Range(1, 4).Select(LitChannel)],
        Protections = [],
        Faults = [],
    };

    public static UnitState StateWith(Health health, params ProtectionState[] protections) =>
        Healthy with { Health = health, Protections = [.. protections] };

    public static ProtectionState LatchedProtection(Protection protection, int? channel = null) =>
        new(protection, channel, ProtectionStatus.Latched);

    private static ChannelState LitChannel(int channel) => new(channel, ChannelStatus.On, Current: 0.05, Vpin: 1);
}
