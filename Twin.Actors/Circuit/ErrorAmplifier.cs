using System.Runtime.CompilerServices;
using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>
/// The gm amplifier that holds the lowest LED pin at its target. Its output is COMP, with r_comp and c_comp in series to
/// ground (BD81A74 datasheet, "Description of Blocks" 3 (1), and Figure 25).
/// </summary>
internal readonly struct ErrorAmplifier
{
    /// <summary>Assumed: the capacitance of the pin and its track, which is left when c_comp is open.</summary>
    private const double StrayFarads = 10e-12;

    /// <summary>c_comp counts as having reached a clamp from this close, so that the rail can come to rest.</summary>
    private const double AtClampVolts = 1e-9;

    private readonly double limitAmperes;
    private readonly double compOhms;

    /// <summary>1 / c_comp; 0 when it is shorted, so that it never charges.</summary>
    private readonly double perFarad;

    /// <summary>1 / (r_comp x c_comp).</summary>
    private readonly double perTimeConstant;

    public ErrorAmplifier(Wiring wiring, Conditions conditions)
    {
        var device = wiring.Device;
        var spec = wiring.Chip.Converter;
        CapFarads = Math.Max(StrayFarads, conditions.Farads(wiring.Model, Part.CComp));
        IsCapShorted = conditions.IsShort(Part.CComp);
        GmSiemens = device.GetValue(spec.Gm);
        TargetVolts = wiring.Chip.RegulationVolts(conditions.DimmingVolts, device.Variation);
        limitAmperes = device.GetValue(spec.CompCurrent);
        compOhms = conditions.Ohms(wiring.Model, Part.RComp);
        perFarad = IsCapShorted ? 0 : 1 / CapFarads;
        perTimeConstant = perFarad / compOhms;
    }

    /// <summary>Where the lowest LED pin is held.</summary>
    public double TargetVolts { get; }

    public double GmSiemens { get; }

    /// <summary>c_comp.</summary>
    public double CapFarads { get; }

    public bool IsCapShorted { get; }

    /// <summary>Charges c_comp for a time. Returns the COMP pin's voltage, which is clamped between 0 V and SS.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Drive(ref double capVolts, double lowestPinVolts, double ssVolts, double seconds)
    {
        // COMP = V_cap + r_comp x i
        var amperes = OutputAmperes(lowestPinVolts);
        var unclampedVolts = capVolts + (compOhms * amperes);
        if (unclampedVolts >= 0 && unclampedVolts <= ssVolts)
        {
            // dV_cap = i x t / c_comp
            capVolts = FastMath.Clamp(capVolts + (amperes * (seconds * perFarad)), 0, ssVolts);
            return unclampedVolts;
        }

        // The clamp charges c_comp through r_comp: dV_cap = (clamp - V_cap) x t / (r_comp x c_comp), and never past it.
        var clampVolts = unclampedVolts < 0 ? 0 : ssVolts;
        var gapVolts = clampVolts - capVolts;
        if (Math.Abs(gapVolts) < AtClampVolts)
        {
            capVolts = clampVolts;
        }
        else
        {
            capVolts += gapVolts * FastMath.Clamp(seconds * perTimeConstant, 0, 1);
        }

        return clampVolts;
    }

    /// <summary>Whether it holds COMP against SS, and has the current to keep it there: i >= c_comp x dSS/dt.</summary>
    /// <param name="lagVolts">SS - V_cap.</param>
    public bool CanRideSs(double lowestPinVolts, double lagVolts, double ssVoltsPerSecond)
    {
        var amperes = OutputAmperes(lowestPinVolts);
        return !IsCapShorted && lagVolts <= compOhms * amperes && amperes >= CapFarads * ssVoltsPerSecond;
    }

    /// <summary>SS - V_cap after riding SS for a time. It heads for tau x dSS/dt, where tau = r_comp x c_comp.</summary>
    public double LagVoltsAfter(double lagVolts, double ssVoltsPerSecond, double seconds) =>
        double.Lerp(ssVoltsPerSecond / perTimeConstant, lagVolts, Math.Exp(-seconds * perTimeConstant));

    /// <summary>i = gm x (target - lowest pin), within the sink and source limits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double OutputAmperes(double lowestPinVolts) =>
        FastMath.Clamp(GmSiemens * (TargetVolts - lowestPinVolts), -limitAmperes, limitAmperes);
}
