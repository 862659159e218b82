using System.Runtime.CompilerServices;

namespace Twin.Actors.Circuit;

/// <summary>
/// Soft start's control of the coil's current. The datasheets say that it raises VOUT "while controlling the current", and not
/// how, so all of this is assumed. A pulse that would pass a level just under OCP's is cut there. Only so many pulses may be
/// cut before the loop regulates again: enough to charge c_out, while an overload outlasts them and reaches OCP.
/// </summary>
/// <remarks>They are counted in pulses and not in time, so that a dim or late start has as many as a bright one.</remarks>
internal readonly struct PeakLimit
{
    /// <summary>Assumed: the loop regulates once this many pulses in a row are under the limit, with the LEDs fully on.</summary>
    private const int PulsesToRegulate = 100;

    /// <summary>Assumed: into a lower VOUT the coil sheds less than the shortest pulse adds, so no limit holds it.</summary>
    private const double ShortedVolts = 0.2;

    /// <summary>How many pulses may be cut in a start, once SS has risen.</summary>
    private readonly int startPulses;

    /// <summary>How many may be cut after a loop that was regulating is disturbed.</summary>
    private readonly int recoveryPulses;

    /// <param name="softStartSeconds">t_ss. It bounds both counts, so with c_ss open there is no limit.</param>
    public PeakLimit(Wiring wiring, double ocpAmperes, double softStartSeconds, double periodSeconds)
    {
        Amperes = double.PositiveInfinity;
        var softStartPulses = softStartSeconds / periodSeconds;
        if (wiring.Chip.SoftStart.PeakLimit is not { } spec || softStartPulses < 1)
        {
            return;
        }

        var device = wiring.Device;
        Amperes = ocpAmperes * device.GetValue(spec.OfOcp);
        startPulses = (int)Math.Min(softStartPulses, device.GetValue(spec.StartPulses));
        recoveryPulses = (int)Math.Min(softStartPulses, device.GetValue(spec.Recovery) / periodSeconds);
    }

    /// <summary>Where a pulse is cut; infinite if none is.</summary>
    public double Amperes { get; }

    /// <summary>Gives a rail a start's pulses.</summary>
    public void BeginStart(ref Rail rail)
    {
        rail.CutsLeft = startPulses;
        rail.PulsesUntilRegulated = PulsesToRegulate;
    }

    /// <summary>Counts a pulse that would pass the limit. Returns whether it is cut.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool CountHighPulse(ref Rail rail, bool isSsRising)
    {
        if (rail.PulsesUntilRegulated == 0)
        {
            rail.CutsLeft = recoveryPulses;
        }

        rail.PulsesUntilRegulated = PulsesToRegulate;
        var hasLostControl = rail.OcpHoldCycles > 0 || rail.Volts < ShortedVolts;
        if (hasLostControl)
        {
            rail.CutsLeft = 0;
        }

        if (rail.CutsLeft == 0)
        {
            return false;
        }

        rail.CutsLeft -= isSsRising ? 0 : 1;
        return true;
    }

    /// <summary>Counts a pulse that stays under the limit, while the loop does not yet count as regulating.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CountLowPulse(ref Rail rail, bool areLedsFullyOn) =>
        rail.PulsesUntilRegulated = areLedsFullyOn ? rail.PulsesUntilRegulated - 1 : PulsesToRegulate;
}
