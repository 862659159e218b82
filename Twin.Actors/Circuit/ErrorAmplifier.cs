using System.Runtime.CompilerServices;
using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>The gm amplifier that holds the lowest LED pin, with r_comp and c_comp on its output.</summary>
internal readonly struct ErrorAmplifier
{
    // Assumed: the pin and its track, when c_comp is open.
    private const double StrayFarads = 10e-12;

    private readonly double limitAmperes, ohms, perFarad, perSecond;

    public ErrorAmplifier(Wiring wiring, Conditions conditions)
    {
        var (device, spec) = (wiring.Device, wiring.Chip.Converter);
        var farads = conditions.IsOpen(Part.CComp) ? 0 : conditions.Drifted(wiring.Model, Part.CComp) ?? 0;
        (Farads, Shorted) = (Math.Max(StrayFarads, farads), conditions.IsShort(Part.CComp));
        (Siemens, limitAmperes) = (device.Of(spec.Gm), device.Of(spec.CompCurrent));
        TargetVolts = wiring.Chip.RegulationVolts(conditions.DimmingVolts, device.Variation);
        ohms = conditions.Ohms(wiring.Model, Part.RComp);
        perFarad = Shorted ? 0 : 1 / Farads;
        perSecond = perFarad / ohms;
    }

    public double TargetVolts { get; }

    public double Siemens { get; }

    public double Farads { get; }

    public bool Shorted { get; }

    /// <summary>Drives COMP for a time, between 0 V and SS, and gives its voltage.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Drive(ref double capVolts, double lowestPinVolts, double ssVolts, double seconds)
    {
        var amperes = Between(Siemens * (TargetVolts - lowestPinVolts), -limitAmperes, limitAmperes);
        var free = capVolts + (ohms * amperes);
        if (free >= 0 && free <= ssVolts)
        {
            capVolts = Between(capVolts + (amperes * (seconds * perFarad)), 0, ssVolts);
            return free;
        }

        var clamped = free < 0 ? 0 : ssVolts;
        var gap = clamped - capVolts;
        capVolts = Math.Abs(gap) < 1e-9 ? clamped : capVolts + (gap * Between(seconds * perSecond, 0, 1));
        return clamped;
    }

    // Math.Clamp checks its bounds and minds NaN, which costs here.
    private static double Between(double value, double low, double high) => value < low ? low : value > high ? high : value;
}
