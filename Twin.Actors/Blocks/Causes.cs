using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>Why a protection acted, in words, with this unit's own levels.</summary>
internal sealed class Causes(Wiring wiring)
{
    /// <summary>A hiccup is detected thousands of times a second, always in the same words.</summary>
    private Dictionary<(ulong Clause, int Channel), string>? detections;

    public string OfDetection(Watch watch, ProtectionDelay? delay)
    {
        if (delay?.Counted == CountedClocks.WhilePwmLow)
        {
            return $"PWM stayed low for {wiring.Device.Of(delay.Clocks):0} clocks";
        }

        var key = (watch.Clause, watch.Channel);
        return (detections ??= []).TryGetValue(key, out var words) ? words : detections[key] = Clause(watch, "is");
    }

    public string OfLatch(Watch watch, ProtectionDelay? delay) => delay switch
    {
        null => Clause(watch, "was"),
        { Counted: CountedClocks.WhilePwmLow } => OfDetection(watch, delay),
        _ => $"{Clause(watch, "stayed")} for {wiring.Device.Of(delay.Clocks):0} clocks",
    };

    private string Clause(Watch watch, string verb) => string.Join(" and ", wiring.Comparators
        .Where((_, bit) => watch.Clause.Has(bit))
        .OrderByDescending(read => read.Pin)
        .Select(read => $"{Name(read.Pin, watch.Channel)} {verb} {(read.Above ? "above" : "below")} {read.Format(read.Trip)}"));

    private static string Name(SensedPin pin, int channel) => pin switch
    {
        SensedPin.Junction => "the junction",
        SensedPin.RtPin => "the resistance on RT",
        SensedPin.IsetPin => "the resistance on ISET",
        SensedPin.OvpPin => "the OVP pin",
        SensedPin.FbPin => "the FB pin",
        SensedPin.CsPin => "the voltage across r_cs",
        SensedPin.LedPin => channel == 0 ? "an LED pin" : "its pin",
        SensedPin.ClPin => channel == 0 ? "a CL pin" : "its CL pin",
        _ => pin.Wire().ToUpperInvariant(),
    };
}
