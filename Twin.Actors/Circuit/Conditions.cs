using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>All that reaches the board from outside, until further notice.</summary>
/// <param name="PwmSinceNs">When the first period of <paramref name="Pwm"/> began.</param>
/// <param name="Traceparent">That of the command which brought this about.</param>
internal sealed record Conditions(
    VccLine Vcc, bool En, Pwm Pwm, long PwmSinceNs, double AmbientCelsius, double? SyncHertz, double? DimmingVolts,
    ImmutableArray<Fault> Faults, string? Traceparent = null)
{
    private const double ShortOhms = 1e-3;
    private const double OpenOhms = 1e12;

    public bool VoutShorted => Find(FaultKind.VoutShort) is not null || IsShort(Part.COut);

    public static Conditions Of(Inputs inputs, long atNs) =>
        new(new(atNs, inputs.Vcc), inputs.En, inputs.Pwm, atNs, inputs.Ambient, inputs.Sync, inputs.DimmingVolts(), []);

    public bool IsOpen(Part part) => Defect(part)?.Kind == FaultKind.PartOpen;

    public bool IsShort(Part part) => Defect(part)?.Kind == FaultKind.PartShort;

    /// <summary>A part's value after any drift. One that is not fitted has none.</summary>
    public double? Drifted(BoardModel model, Part part, int channel = 1) =>
        Defect(part, channel)?.Value ?? model.Value(part, channel);

    /// <summary>A resistor as its faults leave it. One that is not fitted is open.</summary>
    public double Ohms(BoardModel model, Part part, int channel = 1) => Defect(part, channel)?.Kind switch
    {
        FaultKind.PartOpen => OpenOhms,
        FaultKind.PartShort => ShortOhms,
        _ => Math.Clamp(Drifted(model, part, channel) ?? OpenOhms, ShortOhms, OpenOhms),
    };

    public Fault? Find(FaultKind kind, int? channel = null)
    {
        foreach (var fault in Faults)
        {
            if (fault.Kind == kind && fault.Channel == channel)
            {
                return fault;
            }
        }

        return null;
    }

    private Fault? Defect(Part part, int channel = 1)
    {
        Fault? latest = null;
        foreach (var fault in Faults)
        {
            latest = fault.Part == part && (part != Part.RCl || (fault.Channel ?? channel) == channel) ? fault : latest;
        }

        return latest;
    }
}

/// <summary>VCC along one straight piece of its course.</summary>
internal readonly record struct VccLine(long FromNs, double Volts, double VoltsPerSecond = 0)
{
    public double At(long atNs) => Math.Max(0, Volts + (VoltsPerSecond * ((atNs - FromNs) * 1e-9)));

    /// <summary>When it will have moved by 1 %.</summary>
    public long NoticeablyAfter(long atNs) => VoltsPerSecond == 0
        ? VirtualTime.Never
        : VirtualTime.After(atNs, Math.Max(1, VirtualTime.FromSeconds(0.01 * Math.Max(At(atNs), 1) / Math.Abs(VoltsPerSecond))));
}

/// <summary>What the protection logic lets the rest of the chip do.</summary>
/// <param name="Active">The chip is starting or running.</param>
/// <param name="LatchedChannels">A bit for each channel's number.</param>
internal sealed record Control(
    bool Active = false, bool LedsOn = false, bool StopSwitching = false, bool DischargeSs = false, ulong LatchedChannels = 0);
