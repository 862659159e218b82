using System.Text.Json.Serialization;

namespace Twin.Contracts;

/// <summary>A part round the chip. Values are in ohms, farads and henries; the diodes and FETs have none.</summary>
[JsonConverter(typeof(WireNameConverter<Part>))]
public enum Part
{
    /// <summary>Sets the LED current of all channels.</summary>
    [JsonStringEnumMemberName("r_iset")]
    RIset,

    /// <summary>Sets one channel's LED current, on a chip with external transistors.</summary>
    [JsonStringEnumMemberName("r_cl")]
    RCl,

    /// <summary>Sets the oscillator's frequency.</summary>
    [JsonStringEnumMemberName("r_rt")]
    RRt,

    /// <summary>Senses the coil's current.</summary>
    [JsonStringEnumMemberName("r_cs")]
    RCs,

    /// <summary>From VOUT to the OVP pin.</summary>
    [JsonStringEnumMemberName("r_ovp_top")]
    ROvpTop,

    /// <summary>From the OVP pin to ground.</summary>
    [JsonStringEnumMemberName("r_ovp_bottom")]
    ROvpBottom,

    /// <summary>From VOUT to the FB pin.</summary>
    [JsonStringEnumMemberName("r_fb_top")]
    RFbTop,

    /// <summary>From the FB pin to ground.</summary>
    [JsonStringEnumMemberName("r_fb_bottom")]
    RFbBottom,

    /// <summary>In series with <c>c_comp</c>, on the error amplifier's output.</summary>
    [JsonStringEnumMemberName("r_comp")]
    RComp,

    /// <summary>The phase compensation capacitor.</summary>
    [JsonStringEnumMemberName("c_comp")]
    CComp,

    /// <summary>Sets the soft start time.</summary>
    [JsonStringEnumMemberName("c_ss")]
    CSs,

    /// <summary>Sets the spread spectrum's modulation frequency.</summary>
    [JsonStringEnumMemberName("c_sscg")]
    CSscg,

    /// <summary>On the internal regulator's output.</summary>
    [JsonStringEnumMemberName("c_vreg")]
    CVreg,

    /// <summary>The input capacitor.</summary>
    [JsonStringEnumMemberName("c_in")]
    CIn,

    /// <summary>The output capacitor.</summary>
    [JsonStringEnumMemberName("c_out")]
    COut,

    /// <summary>The output capacitor's series resistance.</summary>
    [JsonStringEnumMemberName("esr")]
    Esr,

    /// <summary>The coil.</summary>
    [JsonStringEnumMemberName("l")]
    L,

    /// <summary>The low-side FET's gate capacitance.</summary>
    [JsonStringEnumMemberName("c_iss_low")]
    CIssLow,

    /// <summary>The high-side FET's gate capacitance.</summary>
    [JsonStringEnumMemberName("c_iss_high")]
    CIssHigh,

    /// <summary>D2, from the coil to VOUT, in boost and buck-boost.</summary>
    [JsonStringEnumMemberName("diode_out")]
    DiodeOut,

    /// <summary>D1, from ground to the coil, in buck and buck-boost.</summary>
    [JsonStringEnumMemberName("diode_freewheel")]
    DiodeFreewheel,

    /// <summary>M2, from the coil to ground, in boost and buck-boost.</summary>
    [JsonStringEnumMemberName("fet_low")]
    FetLow,

    /// <summary>M1, from <c>r_cs</c> to the coil, in buck and buck-boost.</summary>
    [JsonStringEnumMemberName("fet_high")]
    FetHigh,
}
