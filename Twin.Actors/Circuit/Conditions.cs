using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>The inputs and faults that reach the board from outside. They hold until the next change.</summary>
/// <param name="PwmSinceNs">When the first period of <paramref name="Pwm"/> began.</param>
/// <param name="Traceparent">The trace of the command that caused these conditions.</param>
internal sealed record Conditions(
    VccLine Vcc,
    bool En,
    Pwm Pwm,
    long PwmSinceNs,
    double AmbientCelsius,
    double? SyncHertz,
    double? DimmingVolts,
    ImmutableArray<Fault> Faults,
    string? Traceparent = null)
{
    // Assumed: a shorted resistor is 1 mΩ and an open one 1 TΩ, so that both go through the ordinary equations.
    private const double ShortOhms = 1e-3;
    private const double OpenOhms = 1e12;

    /// <summary>Set while PWM is driven edge by edge. <see cref="Pwm"/> is then what has been measured of those edges.</summary>
    public PwmEdges? Edges { get; init; }

    public bool VoutShorted => FindFault(FaultKind.VoutShort) is not null || IsShort(Part.COut);

    /// <summary>Steady inputs from a moment on, with no faults.</summary>
    public static Conditions FromInputs(Inputs inputs, long atNs) => new(
        new VccLine(atNs, inputs.Vcc),
        inputs.En,
        inputs.Pwm,
        PwmSinceNs: atNs,
        inputs.Ambient,
        inputs.Sync,
        inputs.DimmingVolts(),
        Faults: []);

    /// <summary>Whether all that has happened since some earlier conditions is one more edge of a train of pulses.</summary>
    public bool IsNextEdgeAfter(Conditions before)
    {
        var areBothPulsing = Edges is { IsPulsing: true } && before.Edges is { IsPulsing: true };
        return areBothPulsing && this == before with { Pwm = Pwm, Edges = Edges, Traceparent = Traceparent };
    }

    public bool IsOpen(Part part) => FindPartFault(part)?.Kind == FaultKind.PartOpen;

    public bool IsShort(Part part) => FindPartFault(part)?.Kind == FaultKind.PartShort;

    /// <summary>A part's value after any drift; null if it is not fitted.</summary>
    public double? PartValue(BoardModel model, Part part, int channel = 1) =>
        FindPartFault(part, channel)?.Value ?? model.GetPartValue(part, channel);

    /// <summary>A resistor's value with its faults. One that is not fitted is open.</summary>
    public double Ohms(BoardModel model, Part part, int channel = 1) => FindPartFault(part, channel)?.Kind switch
    {
        FaultKind.PartOpen => OpenOhms,
        FaultKind.PartShort => ShortOhms,
        _ => Math.Clamp(PartValue(model, part, channel) ?? OpenOhms, ShortOhms, OpenOhms),
    };

    /// <summary>A capacitor's value after any drift; 0 if it is open or not fitted.</summary>
    public double Farads(BoardModel model, Part part) => IsOpen(part) ? 0 : PartValue(model, part) ?? 0;

    public Fault? FindFault(FaultKind kind, int? channel = null)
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

    /// <summary>The latest fault on a part. Only r_cl exists once for each channel; a fault with no channel hits all.</summary>
    private Fault? FindPartFault(Part part, int channel = 1)
    {
        Fault? latest = null;
        foreach (var fault in Faults)
        {
            var isOnThisChannel = part != Part.RCl || fault.Channel is null || fault.Channel == channel;
            if (fault.Part == part && isOnThisChannel)
            {
                latest = fault;
            }
        }

        return latest;
    }
}
