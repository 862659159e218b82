namespace Twin.Tests.ReadModel;

/// <summary>Minimal unit states, for tests that fill a fleet view by hand.</summary>
internal static class SampleStates
{
    public static DateTime Noon { get; } = new(2026, 1, 1, 12, 0, 0, DateTimeKind.Utc);

    public static UnitState Create(string unit, Health health = Health.Ok, params ProtectionState[] protections) => new()
    {
        Unit = unit,
        Chip = "BD81A74",
        Seq = 1,
        Time = Noon,
        Health = health,
        Inputs = new Inputs(Vcc: 12, En: true, new Pwm(Frequency: 200, Duty: 1), Ambient: 25),
        Channels = [],
        Protections = [.. protections],
        Faults = [],
    };
}
