using System.Text.Json.Serialization;

namespace Twin.Contracts;

/// <summary>A part round the chip. Values are in ohms, farads and henries.</summary>
[JsonConverter(typeof(WireNameConverter<Part>))]
public enum Part
{
    [JsonStringEnumMemberName("r_iset")] RIset,
    [JsonStringEnumMemberName("r_cl")] RCl,
    [JsonStringEnumMemberName("r_rt")] RRt,
    [JsonStringEnumMemberName("r_cs")] RCs,
    [JsonStringEnumMemberName("r_ovp_top")] ROvpTop,
    [JsonStringEnumMemberName("r_ovp_bottom")] ROvpBottom,
    [JsonStringEnumMemberName("r_fb_top")] RFbTop,
    [JsonStringEnumMemberName("r_fb_bottom")] RFbBottom,
    [JsonStringEnumMemberName("r_comp")] RComp,
    [JsonStringEnumMemberName("c_comp")] CComp,
    [JsonStringEnumMemberName("c_ss")] CSs,
    [JsonStringEnumMemberName("c_sscg")] CSscg,
    [JsonStringEnumMemberName("c_vreg")] CVreg,
    [JsonStringEnumMemberName("c_in")] CIn,
    [JsonStringEnumMemberName("c_out")] COut,
    [JsonStringEnumMemberName("esr")] Esr,
    [JsonStringEnumMemberName("l")] L,
    [JsonStringEnumMemberName("c_iss_low")] CIssLow,
    [JsonStringEnumMemberName("c_iss_high")] CIssHigh,
}
