using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>Why a protection acted, in words, with this unit's own levels.</summary>
internal static class Causes
{
    public static string OfDetection(Wiring wiring, Watch watch, Delay? delay) => delay?.Counted == Counted.WhilePwmLow
        ? $"PWM stayed low for {wiring.Device.Of(delay.Clocks):0} clocks"
        : Clause(wiring, watch, "is");

    public static string OfLatch(Wiring wiring, Watch watch, Delay? delay) => delay switch
    {
        null => Clause(wiring, watch, "was"),
        { Counted: Counted.WhilePwmLow } => OfDetection(wiring, watch, delay),
        _ => $"{Clause(wiring, watch, "stayed")} for {wiring.Device.Of(delay.Clocks):0} clocks",
    };

    private static string Clause(Wiring wiring, Watch watch, string verb) => string.Join(" and ", wiring.Comparators
        .Where((_, bit) => watch.Clause.Has(bit))
        .OrderByDescending(read => read.Pin)
        .Select(read => $"{Name(read.Pin, watch.Channel)} {verb} {(read.Above ? "above" : "below")} {read.Format(read.Trip)}"));

    private static string Name(Pin pin, int channel) => pin switch
    {
        Pin.Junction => "the junction",
        Pin.RtPin => "the resistance on RT",
        Pin.IsetPin => "the resistance on ISET",
        Pin.OvpPin => "the OVP pin",
        Pin.FbPin => "the FB pin",
        Pin.CsPin => "the voltage across r_cs",
        Pin.LedPin => channel == 0 ? "an LED pin" : "its pin",
        Pin.ClPin => channel == 0 ? "a CL pin" : "its CL pin",
        _ => pin.Wire().ToUpperInvariant(),
    };
}
