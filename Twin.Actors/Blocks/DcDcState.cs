using System.Text.Json.Serialization;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>What the <see cref="DcDcLoop"/> stores.</summary>
internal sealed record DcDcState(Rail Rail) : BlockState
{
    public SoftStart SoftStart { get; init; }

    public SettlingWindow Window { get; init; }

    /// <summary>Set while the rail has settled, and is not stepped.</summary>
    [JsonPropertyName("Repose")]
    public SteadyState? Steady { get; init; }

    /// <summary>The rail's tripped comparators, as last reported to the protection block.</summary>
    [JsonPropertyName("Told")]
    public ulong ReportedTripped { get; init; }

    /// <summary>The dissipation last reported to the supply block.</summary>
    [JsonPropertyName("ToldWatts")]
    public double ReportedWatts { get; init; }

    /// <summary>The earliest that a rail's next step can end.</summary>
    public static long NextStepNs(in Rail rail, SteadyState? steady)
    {
        if (steady is not null)
        {
            return steady.WakesNs;
        }

        return rail.IsCoasting ? rail.Coast.EndNs : rail.AtNs + 1;
    }

    public long NextStepNs() => NextStepNs(Rail, Steady);

    /// <summary>VOUT as it is while PWM is high, and without ripple once the rail has settled.</summary>
    public double VoutAtPwmHigh(long nowNs, bool isBetweenPulses)
    {
        if (Steady is not null)
        {
            return Steady.MeanVolts;
        }

        return isBetweenPulses && Rail.VoltsAtPwmHigh > 0 ? Rail.VoltsAtPwmHigh : Rail.VoltsAt(nowNs);
    }
}
