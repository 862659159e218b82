using System.Runtime.CompilerServices;
using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>
/// One unit's comparators, at its own levels, and the protections and ratings that read them. A comparator's index is its
/// bit in every set of tripped comparators.
/// </summary>
internal sealed class Wiring
{
    private static readonly ConditionalWeakTable<BoardModel, ComparatorLayout> Layouts = [];
    private readonly ComparatorLayout layout;

    public Wiring(Device device)
    {
        Device = device;
        layout = Layouts.GetValue(device.Model, model => new ComparatorLayout(model));
        Comparators = [.. layout.Thresholds.Select(CreateComparator)];
    }

    public Device Device { get; }

    public Chip Chip => Device.Chip;

    public BoardModel Model => Device.Model;

    /// <summary>How many channels, from the first, the straps leave on.</summary>
    public int EnabledChannels => layout.EnabledChannels;

    public ImmutableArray<Comparator> Comparators { get; }

    /// <summary>The bits of those that each channel has its own copy of.</summary>
    public ImmutableArray<int> ChannelBits => layout.ChannelBits;

    /// <summary>The chip's protections, except those that a strap has turned off.</summary>
    public ImmutableArray<WiredRule> Rules => layout.Rules;

    /// <summary>Each channel has its own copy of a comparator on such a pin.</summary>
    public static bool IsChannelPin(SensedPin pin) => pin is SensedPin.LedPin or SensedPin.ClPin;

    /// <summary>The DC/DC loop owns the comparators on such a pin.</summary>
    public static bool IsRailPin(SensedPin pin) =>
        pin is SensedPin.Vout or SensedPin.OvpPin or SensedPin.FbPin or SensedPin.CsPin;

    public ImmutableArray<WiredRule> GetRules(RuleTier tier) => layout.RulesByTier[(int)tier];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WiredRule GetRule(Protection protection) =>
        layout.RulesByProtection[(int)protection] ?? throw CreateMissingRuleError(protection);

    /// <summary>The warning that a comparator raises if it watches a rating; null if it belongs to a protection.</summary>
    public RuleBroken? FindWarning(int bit) => layout.WarningsByBit.GetValueOrDefault(bit);

    private InvalidOperationException CreateMissingRuleError(Protection protection) =>
        new($"{Chip.Name} has no {protection.Title()} protection.");

    private Comparator CreateComparator(Threshold threshold) =>
        new(threshold.Pin, threshold.Above, threshold.TripLevel(Device.Variation), threshold.ReleaseLevel(Device.Variation));
}
