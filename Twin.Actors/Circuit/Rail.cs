using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;

namespace Twin.Actors.Circuit;

/// <summary>
/// The converter's state between two steps: VOUT, the coil, COMP and SS. It is a mutable struct because a start-up is
/// 20,000 steps.
/// </summary>
internal record struct Rail
{
    /// <summary>Where the last whole step ended. Steps are never cut short, so slicing time changes nothing.</summary>
    public long AtNs;

    /// <summary>VOUT.</summary>
    public double Volts;
    public double CoilAmperes;

    /// <summary>The coil's current as the switch last opened.</summary>
    public double PeakAmperes;

    /// <summary>The voltage on c_comp.</summary>
    public double CompCapVolts;

    /// <summary>The COMP pin: c_comp's voltage plus the drop across r_comp.</summary>
    public double CompVolts;
    public double SsVolts;

    /// <summary>VOUT when PWM was last high.</summary>
    [JsonPropertyName("LitVolts")]
    public double VoltsAtPwmHigh;

    /// <summary>Spread spectrum's place in its sweep, from 0 to 1.</summary>
    public double SweepPhase;

    /// <summary>How many pulses may still come while PWM is low.</summary>
    public int TrailingPulses;

    /// <summary>The cycles without a limited pulse that OCP still needs to count as released.</summary>
    [JsonPropertyName("OcpHold")]
    public int OcpHoldCycles;

    /// <summary>How many more pulses the <see cref="PeakLimit"/> may cut.</summary>
    public int CutsLeft;

    /// <summary>The pulses under that limit that are still needed for the loop to count as regulating.</summary>
    public int PulsesUntilRegulated;

    /// <summary>The last cycle's pulse was cut by that limit.</summary>
    public bool WasPulseCut;

    /// <summary>VOUT has not been high enough for the LEDs' full current since the start.</summary>
    public bool AwaitsFullCurrent;

    /// <summary>The converter runs whatever PWM does, until VOUT reaches the end of pre-boost.</summary>
    public bool PreBoost;

    /// <summary>The last start began with a pre-boost.</summary>
    public bool HadPreBoost;

    /// <summary>COMP is tied to SS, until the LEDs reach their current.</summary>
    [JsonPropertyName("Led")]
    public bool CompFollowsSs;

    /// <summary>PWM was high at some time in the last step.</summary>
    [JsonPropertyName("Lit")]
    public bool PwmWasHigh;

    /// <summary>The last step moved neither the coil nor COMP, so the next may be a coast.</summary>
    public bool Idle;

    /// <summary>The rail's tripped comparators, as bits numbered by <see cref="Wiring"/>.</summary>
    public ulong Tripped;

    /// <summary>If the PWM waveform changed in the step under way: how long the old one was high in it.</summary>
    public long CarriedHighNs;

    /// <summary>When the PWM waveform last changed.</summary>
    public long CarriedUntilNs;

    /// <summary>The step under way, if it is a coast.</summary>
    public Coast Coast;

    public readonly bool IsCoasting => Coast.EndNs > AtNs;

    /// <summary>VOUT at a moment within the step under way.</summary>
    public readonly double VoltsAt(long atNs) => IsCoasting ? Coast.VoltsAfter(Volts, Math.Min(atNs, Coast.EndNs) - AtNs) : Volts;

    /// <summary>Whether comparators that look only while PWM is high have just seen VOUT outside a range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool IsSeenOutside(Interval vout) => PwmWasHigh && !vout.Contains(Volts);
}
