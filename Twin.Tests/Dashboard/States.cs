namespace Twin.Tests.Dashboard;

/// <summary>States written by hand, for the parts of the dashboard that only read them.</summary>
internal static class States
{
    public static UnitState Healthy { get; } = new()
    {
        Unit = "cluster-1",
        Chip = "BD81A74",
        Seq = 2,
        Mode = Mode.Running,
        Fosc = 300e3,
        Brightness = 1,
        Inputs = new Inputs(12, En: true, new Pwm(200, 1), 25),
        Channels = [.. Enumerable.Range(1, 4).Select(channel => new ChannelState(channel, ChannelStatus.On, 0.05, 1))],
        Protections = [],
        Faults = [],
    };

    public static UnitState Showing(Health health, params ProtectionState[] protections) =>
        Healthy with { Health = health, Protections = [.. protections] };

    public static ProtectionState Latched(Protection protection, int? channel = null) =>
        new(protection, channel, ProtectionStatus.Latched);
}
