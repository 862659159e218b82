using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>Reads the open-drain FAIL pins as a microcontroller's inputs would, through the board's pull-ups.</summary>
internal readonly struct FailPinReader(Wiring wiring, Conditions conditions, ProtectionsState protections)
{
    // Assumed: the input has TTL levels.
    private const double HighestLowVolts = 0.8;
    private const double LowestHighVolts = 2;

    /// <summary>
    /// Assumed. With EN low, an outside pull-up drives I = (V_FAIL - Vf) / R_FAIL into the pin (BD81A34, "Description of Blocks",
    /// the FAIL pins). That is taken as a diode from the pin to VREG, of this Vf.
    /// </summary>
    private const double ClampVolts = 0.7;

    private static readonly PinLevel?[] Levels = [null, PinLevel.Low, PinLevel.High, PinLevel.Undefined];

    /// <summary>Every pair of levels, so that a fleet's states share them and equal readings are the same object.</summary>
    private static readonly PinLevels[] Readings =
        [.. Levels.SelectMany(fail1 => Levels.Select(fail2 => new PinLevels { Fail1 = fail1, Fail2 = fail2 }))];

    private bool IsInReset => protections.Mode is Mode.Off or Mode.Lockout or Mode.Stopping;

    public PinLevels Read(long atNs)
    {
        var fail1 = Array.IndexOf(Levels, ReadPin(FailPin.Fail1, atNs));
        var fail2 = Array.IndexOf(Levels, ReadPin(FailPin.Fail2, atNs));
        return Readings[(fail1 * Levels.Length) + fail2];
    }

    /// <summary>
    /// Under UVLO a released pin follows VREG, and so a ramp of VCC, with no block acting. Returns the first nanosecond at which
    /// that changes a level, or <paramref name="toNs"/> if it does not by then.
    /// </summary>
    public long FindChangeWithVccNs(long fromNs, long toNs)
    {
        if (!IsInReset || conditions.Vcc.VoltsPerSecond == 0)
        {
            return toNs;
        }

        // VCC is on one straight line, so a level that has changed does not change back.
        var levels = Read(fromNs);
        while (toNs - fromNs > 1)
        {
            var middleNs = fromNs + ((toNs - fromNs) / 2);
            if (Read(middleNs) == levels)
            {
                fromNs = middleNs;
            }
            else
            {
                toNs = middleNs;
            }
        }

        return toNs;
    }

    private PinLevel? ReadPin(FailPin pin, long atNs)
    {
        if (!wiring.Chip.FailPins.ContainsKey(pin))
        {
            return null;
        }

        foreach (var assertion in protections.AssertedPins)
        {
            if (assertion.Pin == pin)
            {
                return PinLevel.Low;
            }
        }

        if (!IsInReset)
        {
            return PinLevel.High;
        }

        // BD81A74, Figure 9: the outputs are unstable while EN is low and under UVLO. A chip that flags UVLO drives them then.
        var flagsUvlo = wiring.Rules.Any(wired => wired.Rule is { Meanwhile: ProtectionEffect.Reset, Flags: not null });
        return flagsUvlo ? ReadReleasedPin(atNs) : PinLevel.Undefined;
    }

    private PinLevel ReadReleasedPin(long atNs)
    {
        var hasVreg = conditions.En && !conditions.IsShort(Part.CVreg);
        var vregVolts = hasVreg ? Supply.RegulatedVolts(wiring.Device, conditions.Vcc.VoltsAt(atNs)) : 0;
        var pinVolts = wiring.Device.Board.FailPullUp == FailPullUp.Vreg ? vregVolts : vregVolts + ClampVolts;
        return pinVolts switch
        {
            <= HighestLowVolts => PinLevel.Low,
            >= LowestHighVolts => PinLevel.High,
            _ => PinLevel.Undefined,
        };
    }
}
