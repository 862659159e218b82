using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>
/// Numbers the comparators of a board's design: first the protections', then the ratings'. All units of the design share it.
/// Checkpoints hold these numbers, so their order is part of the stored format.
/// </summary>
internal sealed class ComparatorLayout
{
    /// <summary>A limit itself is allowed, so its comparator trips this share beyond it.</summary>
    private const double BeyondLimitShare = 1e-9;

    // Assumed: 2 % of hysteresis, so that ripple round a limit raises one warning and not many.
    private const double UpperLimitReleaseFactor = 0.98;
    private const double LowerLimitReleaseFactor = 1.02;

    public ComparatorLayout(BoardModel model)
    {
        EnabledChannels = model.EnabledChannels;
        Rules = [.. model.Chip.Protections.Where(rule => !IsStrappedOff(model, rule)).Select(WireRule)];
        RulesByProtection = [.. Enum.GetValues<Protection>().Select(FindRule)];
        RulesByTier = [.. Enum.GetValues<RuleTier>().Select(tier => Rules.RemoveAll(wired => wired.Tier != tier))];
        AddRatings(model.Chip.Operating, model.Chip.Ratings);
        ChannelBits = [.. Enumerable.Range(0, Thresholds.Count).Where(bit => Wiring.IsChannelPin(Thresholds[bit].Pin))];
    }

    public int EnabledChannels { get; }

    /// <summary>Each comparator's threshold, by its bit.</summary>
    public List<Threshold> Thresholds { get; } = [];

    public ImmutableArray<int> ChannelBits { get; }

    public ImmutableArray<WiredRule> Rules { get; }

    public ImmutableArray<WiredRule?> RulesByProtection { get; }

    public ImmutableArray<ImmutableArray<WiredRule>> RulesByTier { get; }

    public Dictionary<int, RuleBroken> WarningsByBit { get; } = [];

    private static bool IsStrappedOff(BoardModel model, ProtectionRule rule) =>
        rule.UnlessStrap is { } strap && model.IsStrapHigh(strap);

    private static bool IsSameComparator(Threshold one, Threshold other)
    {
        if (one.Pin != other.Pin || one.Above != other.Above)
        {
            return false;
        }

        return IsSameConstant(one.Level, other.Level)
            && IsSameConstant(one.Hysteresis, other.Hysteresis)
            && IsSameConstant(one.Release, other.Release)
            && IsSameConstant(one.ReleasedBy, other.ReleasedBy);
    }

    /// <summary>Two constants are the same if they have the same limits and every tolerance draw moves them together.</summary>
    private static bool IsSameConstant(Constant? one, Constant? other)
    {
        var haveSameDraw = (one?.TiedTo ?? one?.Path) == (other?.TiedTo ?? other?.Path);
        var haveSameLimits = one?.Min == other?.Min && one?.Typ == other?.Typ && one?.Max == other?.Max;
        return haveSameDraw && haveSameLimits;
    }

    /// <summary>A multiple of a limit's typical value, with no tolerance.</summary>
    private static Constant Scale(Constant limit, double factor)
    {
        var value = limit.Typ * factor;
        return limit with { Min = value, Typ = value, Max = value };
    }

    private WiredRule? FindRule(Protection protection) => Rules.FirstOrDefault(wired => wired.Rule.Protection == protection);

    private WiredRule WireRule(ProtectionRule rule)
    {
        ImmutableArray<ulong> clauses = [.. rule.Trips.Select(WireClause)];
        var readsOnlyRail = rule.Trips.SelectMany(clause => clause).All(threshold => Wiring.IsRailPin(threshold.Pin));
        return new WiredRule(rule, clauses, IsAppliedByConverter: rule.Armed == ArmingCondition.FromStart && readsOnlyRail);
    }

    private ulong WireClause(ImmutableArray<Threshold> thresholds)
    {
        var bits = 0UL;
        foreach (var threshold in thresholds)
        {
            bits = bits.With(FindOrAddComparator(threshold), set: true);
        }

        return bits;
    }

    /// <summary>Protections that name the same level of one pin share a comparator, as they do on the die.</summary>
    private int FindOrAddComparator(Threshold threshold)
    {
        var bit = Thresholds.FindIndex(other => IsSameComparator(other, threshold));
        if (bit >= 0)
        {
            return bit;
        }

        Thresholds.Add(threshold);
        return Thresholds.Count - 1;
    }

    private void AddRatings(OperatingSpec operating, RatingSpec ratings)
    {
        AddLimit(SensedPin.Vcc, above: false, operating.Vcc.Min, "vcc-range",
            "VCC is under its operating range, which begins at");
        AddLimit(SensedPin.Vcc, above: true, operating.Vcc.Max, "vcc-range", "VCC is over its operating range, which ends at");
        AddLimit(SensedPin.Vcc, above: true, ratings.Vcc, "vcc-rating", "VCC is over its absolute maximum rating of");
        AddLimit(SensedPin.Vout, above: true, ratings.Vout, "vout-rating",
            "VOUT is over the absolute maximum rating of the pins that see it,");
        AddLimit(SensedPin.Junction, above: true, ratings.Junction, "junction-rating",
            "the junction is over its absolute maximum rating of");
        AddLimit(SensedPin.OvpPin, above: true, ratings.OvpPin, "ovp-pin-rating",
            "the OVP pin is over its absolute maximum rating of");
        AddLimit(SensedPin.FbPin, above: true, ratings.FbPin, "fb-pin-rating",
            "the FB pin is over its absolute maximum rating of");
    }

    /// <summary>Adds a comparator that the chip does not have, to warn when a pin passes a limit.</summary>
    private void AddLimit(SensedPin pin, bool above, Constant? limit, string rule, string message)
    {
        if (limit is null)
        {
            return;
        }

        var trip = Scale(limit, above ? 1 + BeyondLimitShare : 1 - BeyondLimitShare);
        var release = Scale(limit, above ? UpperLimitReleaseFactor : LowerLimitReleaseFactor);
        WarningsByBit[Thresholds.Count] = new RuleBroken(rule, $"{message} {Engineering.Format(limit.Typ, limit.Dimension)}");
        Thresholds.Add(new Threshold(pin, above, trip, Release: release));
    }
}
