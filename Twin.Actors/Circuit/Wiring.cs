using System.Runtime.CompilerServices;
using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>One unit's comparators, numbered, and the protections and ratings that read them.</summary>
internal sealed class Wiring
{
    private static readonly ConditionalWeakTable<BoardModel, Layout> Layouts = [];
    private readonly Layout layout;

    public Wiring(Device device)
    {
        Device = device;
        layout = Layouts.GetValue(device.Model, model => new Layout(model));
        Comparators = [.. layout.Thresholds.Select(threshold => new Comparator(
            threshold.Pin, threshold.Above, threshold.TripLevel(device.Variation), threshold.ReleaseLevel(device.Variation)))];
    }

    public Device Device { get; }

    public Chip Chip => Device.Chip;

    public BoardModel Model => Device.Model;

    public int EnabledChannels => layout.EnabledChannels;

    public ImmutableArray<Comparator> Comparators { get; }

    /// <summary>Those that no strap has turned off.</summary>
    public ImmutableArray<WiredRule> Rules => layout.Rules;

    public WiredRule RuleOf(Protection protection) => layout.ByProtection[(int)protection]
        ?? throw new InvalidOperationException($"{Chip.Name} has no {protection.Title()} protection.");

    /// <summary>The warning that a comparator raises when it watches a rating, not a protection.</summary>
    public RuleBroken? WarningOf(int bit) => layout.Warnings.GetValueOrDefault(bit);

    public static bool OnChannel(SensedPin pin) => pin is SensedPin.LedPin or SensedPin.ClPin;

    public static bool OnRail(SensedPin pin) => pin is SensedPin.Vout or SensedPin.OvpPin or SensedPin.FbPin or SensedPin.CsPin;

    /// <summary>What all units of one design share.</summary>
    private sealed class Layout
    {
        public Layout(BoardModel model)
        {
            EnabledChannels = model.EnabledChannels;
            Rules = [.. model.Chip.Protections.Where(rule => rule.UnlessStrap is not { } strap || !model.IsHigh(strap))
                .Select(Wire)];
            ByProtection =
                [.. Enum.GetValues<Protection>().Select(one => Rules.FirstOrDefault(wired => wired.Rule.Protection == one))];

            var (operating, ratings) = (model.Chip.Operating, model.Chip.Ratings);
            Watch(SensedPin.Vcc, above: false, operating.Vcc.Min, "vcc-range", "VCC is under its operating range, which begins at");
            Watch(SensedPin.Vcc, above: true, operating.Vcc.Max, "vcc-range", "VCC is over its operating range, which ends at");
            Watch(SensedPin.Vcc, above: true, ratings.Vcc, "vcc-rating", "VCC is over its absolute maximum rating of");
            Watch(SensedPin.Vout, above: true, ratings.Vout, "vout-rating",
                "VOUT is over the absolute maximum rating of the pins that see it,");
            Watch(SensedPin.Junction, above: true, ratings.Junction, "junction-rating",
                "the junction is over its absolute maximum rating of");
        }

        public int EnabledChannels { get; }

        public List<Threshold> Thresholds { get; } = [];

        public ImmutableArray<WiredRule> Rules { get; }

        public ImmutableArray<WiredRule?> ByProtection { get; }

        public Dictionary<int, RuleBroken> Warnings { get; } = [];

        private static (string?, double?, double?, double?) Identity(Constant? constant) =>
            (constant?.TiedTo ?? constant?.Path, constant?.Min, constant?.Typ, constant?.Max);

        private WiredRule Wire(ProtectionRule rule) => new(
            rule,
            [.. rule.Trips.Select(all => all.Aggregate(0UL, (bits, threshold) => bits.With(BitOf(threshold), true)))],
            OnRail: rule.Armed == ArmingCondition.FromStart && rule.Trips.All(all => all.All(threshold => OnRail(threshold.Pin))));

        // Protections that name the same level of one pin share a comparator, as they do on the die.
        private int BitOf(Threshold threshold)
        {
            var bit = Thresholds.FindIndex(other => (other.Pin, other.Above) == (threshold.Pin, threshold.Above)
                && Identity(other.Level) == Identity(threshold.Level)
                && Identity(other.Hysteresis) == Identity(threshold.Hysteresis)
                && Identity(other.Release) == Identity(threshold.Release));
            if (bit < 0)
            {
                Thresholds.Add(threshold);
            }

            return bit < 0 ? Thresholds.Count - 1 : bit;
        }

        private void Watch(SensedPin pin, bool above, Constant? limit, string rule, string words)
        {
            if (limit is null)
            {
                return;
            }

            // The limit itself is allowed, and ripple round it raises one warning, not many.
            Constant Times(double factor) =>
                limit with { Min = limit.Typ * factor, Typ = limit.Typ * factor, Max = limit.Typ * factor };
            Warnings[Thresholds.Count] = new RuleBroken(rule, $"{words} {Engineering.Format(limit.Typ, limit.Dimension)}");
            Thresholds.Add(new Threshold(pin, above, Times(above ? 1 + 1e-9 : 1 - 1e-9), Release: Times(above ? 0.98 : 1.02)));
        }
    }
}

/// <summary>A protection over numbered comparators. It holds when every bit of any one clause is set.</summary>
/// <param name="OnRail">The DC/DC loop sees all that it needs, and acts on it within the cycle.</param>
internal sealed record WiredRule(ProtectionRule Rule, ImmutableArray<ulong> Clauses, bool OnRail)
{
    public bool PerChannel => Rule.Then == ProtectionOutcome.LatchChannel || Rule.Armed == ArmingCondition.OnceChannelLatched;

    /// <summary>The first clause that holds, or 0.</summary>
    public ulong Holding(ulong tripped)
    {
        foreach (var clause in Clauses)
        {
            if ((tripped & clause) == clause)
            {
                return clause;
            }
        }

        return 0;
    }
}
