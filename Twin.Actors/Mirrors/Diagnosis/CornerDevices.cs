using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>
/// Makes the devices that trials run on. A corner should change only which protection acts and when. The steady voltages and
/// currents stay typical, because <see cref="ExpectedSignals"/> adds the unit's own deviations to them afterwards.
/// </summary>
internal static class CornerDevices
{
    public static Device Create(BoardModel model, Inputs inputs, Limit corner)
    {
        // The bands allow for the LEDs' own heat too, so no trial need wait for it.
        var unwarmed = model.LedTheta > 0 ? model with { LedTheta = 0 } : model;
        if (corner == Limit.Typ)
        {
            return Device.CreateTypical(unwarmed);
        }

        // The tolerances that are taken out could have moved a pin, so the LED short level's limits move by as much instead.
        var tolerances = Tolerances.ForBoard(model);
        var pinToleranceVolts = tolerances.SpreadVolts + (tolerances.RegulationVolts(inputs) * tolerances.RegulationShare);
        var chip = model.Chip with
        {
            Protections = [.. model.Chip.Protections.Select(rule => WidenLedShortLevel(rule, pinToleranceVolts))],
            Drivers = RemoveTolerances(model.Chip.Drivers),
        };
        var board = model.Board with { Leds = model.Board.Leds with { VfTolerance = 0 } };
        return new Device(unwarmed with { Board = board, Chip = chip }, Variation.AtCorner(corner));
    }

    private static DriverSpec RemoveTolerances(DriverSpec drivers) => drivers with
    {
        Gain = RemoveTolerance(drivers.Gain),
        Reference = drivers.Reference is { } reference ? RemoveTolerance(reference) : null,
        Regulation = RemoveTolerance(drivers.Regulation),
    };

    private static Constant RemoveTolerance(Constant constant) => constant with { Min = constant.Typ, Max = constant.Typ };

    private static ProtectionRule WidenLedShortLevel(ProtectionRule rule, double volts)
    {
        if (rule.Protection != Protection.LedShort)
        {
            return rule;
        }

        ImmutableArray<Threshold> WidenAll(ImmutableArray<Threshold> thresholds) =>
            [.. thresholds.Select(threshold => WidenPinThreshold(threshold, volts))];
        return rule with { Trips = [.. rule.Trips.Select(WidenAll)] };
    }

    private static Threshold WidenPinThreshold(Threshold threshold, double volts)
    {
        if (threshold is not { Pin: SensedPin.LedPin, Level: { } level })
        {
            return threshold;
        }

        // At most halved, so that a healthy pin stays under it.
        var lowest = Math.Max(level.Min - volts, level.Min / 2);
        return threshold with { Level = level with { Min = lowest, Max = level.Max + volts } };
    }
}
