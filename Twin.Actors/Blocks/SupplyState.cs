using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>What the <see cref="Supply"/> stores.</summary>
/// <param name="Tripped">Its tripped comparators, as bits.</param>
/// <param name="Watts">What the gate drivers and sinks dissipate, as the DC/DC loop last reported it.</param>
/// <param name="VregVolts">VREG at <paramref name="VregAtNs"/>, from which it runs down while EN is low.</param>
internal sealed record SupplyState(Junction Junction, ulong Tripped, double Watts = 0, double VregVolts = 0, long VregAtNs = 0)
    : BlockState
{
    /// <summary>With the junction at ambient and UVLO tripped, so that VCC must reach its release level to start.</summary>
    public static SupplyState Unpowered(Wiring wiring, Conditions conditions, long atNs)
    {
        var tripped = 0UL;
        for (var bit = 0; bit < wiring.Comparators.Length; bit++)
        {
            var comparator = wiring.Comparators[bit];
            var watchesSupply = comparator.Pin is SensedPin.Vcc or SensedPin.Vreg;
            var isUvlo = watchesSupply && !comparator.Above && wiring.FindWarning(bit) is null;
            tripped = tripped.With(bit, isUvlo);
        }

        return new SupplyState(new Junction(atNs, conditions.AmbientCelsius, conditions.AmbientCelsius), tripped);
    }
}
