using System.Text.Json.Serialization;

namespace Twin.Actors.Studies.Fmea;

/// <summary>What each single fault does to a running board.</summary>
/// <param name="Rows">Unflagged faults first, the darkest of them at the top.</param>
/// <param name="NotModelled">Faults whose effect the twin does not know. They are outside <see cref="Coverage"/>.</param>
/// <param name="HealthyState">The board at the moment when each fault is injected.</param>
/// <param name="WatchedSeconds">How long each fault was watched.</param>
internal sealed record FmeaReport(
    ImmutableArray<FmeaRow> Rows, ImmutableArray<string> NotModelled, UnitState HealthyState, double WatchedSeconds)
{
    /// <summary>How many of the faults raise a FAIL event.</summary>
    public int FlaggedCount => Rows.Count(row => row.Detected);

    /// <summary>The share of the faults that raise a FAIL event, each counted alike.</summary>
    public double Coverage => FlaggedCount / (double)Rows.Length;

    /// <summary>A warning that the rows say little, because the board is unhealthy even with no fault; else null.</summary>
    public string? Caveat { get; init; }
}

/// <summary>One fault, and how the chip responds to it.</summary>
/// <param name="Detected">A FAIL event was raised.</param>
/// <param name="Protection">The one that latched; else the one that raised the flag; else one that acts without a flag.</param>
/// <param name="Fail1">Whether the pin was asserted at any time after the fault; null on a chip without it.</param>
/// <param name="Delay">Seconds from the fault to that protection's latch or flag.</param>
/// <param name="FirstFlag">Seconds to the first FAIL event, which OCP or OVP may raise on the way.</param>
/// <param name="Brightness">The light left at the end, where 1 is the design's.</param>
/// <param name="Effect">How it ends, in words.</param>
internal sealed record FmeaRow(
    Fault Fault,
    bool Detected,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] Protection? Protection,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] bool? Fail1,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] bool? Fail2,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? Delay,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? FirstFlag,
    double Brightness,
    string Effect);
