using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>Writes the <c>cause</c> of an event: why a protection acted, with this unit's own levels.</summary>
internal sealed class CauseWriter(Wiring wiring)
{
    /// <summary>A hiccup is detected thousands of times a second, always in the same words.</summary>
    private Dictionary<(ulong Clause, int Channel), string>? detectionCache;

    /// <summary>Such as "its pin is above 4.5 V".</summary>
    public string DescribeDetection(ProtectionWatch watch, ProtectionDelay? delay)
    {
        if (delay?.Counted == CountedClocks.WhilePwmLow)
        {
            return $"PWM stayed low for {wiring.Device.GetValue(delay.Clocks):0} clocks";
        }

        detectionCache ??= [];
        var key = (watch.Clause, watch.Channel);
        if (!detectionCache.TryGetValue(key, out var cause))
        {
            cause = DescribeClause(watch, verb: "is");
            detectionCache[key] = cause;
        }

        return cause;
    }

    /// <summary>Such as "its pin stayed above 4.5 V for 32770 clocks".</summary>
    public string DescribeLatch(ProtectionWatch watch, ProtectionDelay? delay)
    {
        if (delay is null)
        {
            return DescribeClause(watch, verb: "was");
        }

        if (delay.Counted == CountedClocks.WhilePwmLow)
        {
            return DescribeDetection(watch, delay);
        }

        return $"{DescribeClause(watch, verb: "stayed")} for {wiring.Device.GetValue(delay.Clocks):0} clocks";
    }

    private static string DescribeComparator(Comparator comparator, int channel, string verb)
    {
        var side = comparator.Above ? "above" : "below";
        return $"{NamePin(comparator.Pin, channel)} {verb} {side} {comparator.FormatLevel(comparator.Trip)}";
    }

    private static string NamePin(SensedPin pin, int channel) => pin switch
    {
        SensedPin.Junction => "the junction",
        SensedPin.RtPin => "the resistance on RT",
        SensedPin.IsetPin => "the resistance on ISET",
        SensedPin.OvpPin => "the OVP pin",
        SensedPin.FbPin => "the FB pin",
        SensedPin.CsPin => "the voltage across r_cs",
        SensedPin.LedPin => channel == ProtectionWatch.WholeChip ? "an LED pin" : "its pin",
        SensedPin.ClPin => channel == ProtectionWatch.WholeChip ? "a CL pin" : "its CL pin",
        _ => pin.Wire().ToUpperInvariant(),
    };

    private string DescribeClause(ProtectionWatch watch, string verb)
    {
        // The channel's own pins are the last of SensedPin, and are named first.
        var comparators = wiring.Comparators
            .Where((_, bit) => watch.Clause.Has(bit))
            .OrderByDescending(comparator => comparator.Pin);
        return string.Join(" and ", comparators.Select(comparator => DescribeComparator(comparator, watch.Channel, verb)));
    }
}
