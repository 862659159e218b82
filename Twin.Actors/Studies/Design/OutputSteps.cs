using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>What the LEDs ask of the converter (step 1), and whether the chip and the topology can give it.</summary>
internal static class OutputSteps
{
    public static void Apply(SizedStage stage, Worksheet sheet)
    {
        sheet.AddValue("fosc", stage.Fosc, Hertz, "switching frequency");
        sheet.AddValue("i_led", stage.LedAmperes, Amperes, "current in a string");
        sheet.AddValue("vout_max", stage.VoutMax, Volts, "output with the highest Vf");
        sheet.AddValue("vout_min", stage.VoutMin, Volts, "output with the lowest Vf");
        sheet.AddValue("iout_max", stage.IoutMax, Amperes, "highest load");

        CheckLedCurrent(stage, sheet);
        CheckChannels(stage, sheet);
        CheckTopology(stage, sheet);
        CheckDuty(stage, sheet);
        CheckVfSpread(stage, sheet);
    }

    /// <summary>i_led ≤ a channel's rating.</summary>
    private static void CheckLedCurrent(SizedStage stage, Worksheet sheet) =>
        sheet.AddRule(new DesignRule("led-current", "The LED current", stage.LedAmperes, Amperes)
        {
            Max = stage.Chip.Ratings.LedCurrent.Typ,
            LimitName = "a channel's rating",
            PartsToChange = [stage.Chip.Drivers.SetBy],
            RestsOn = [.. stage.CurrentConstants, stage.Chip.Ratings.LedCurrent],
            IsOperatingRange = true,
        });

    /// <summary>The straps enable just the strings that are fitted.</summary>
    private static void CheckChannels(SizedStage stage, Worksheet sheet)
    {
        var enabled = stage.Model.EnabledChannels;
        var fitted = stage.Leds.Strings;
        var hasUnusedString = enabled < fitted;
        var effect = hasUnusedString ? "A string stays dark." : "An empty channel is detected as an open string.";
        sheet.AddRule(new DesignRule("channels", "The number of enabled channels", enabled, Number)
        {
            Min = fitted,
            Max = fitted,
            LimitName = "the strings fitted",
            Severity = hasUnusedString ? RuleStatus.Warn : RuleStatus.Fail,
            Consequence = $"{effect} Set the LEDEN straps to match.",
            RestsOn = [.. stage.Chip.Constants.Where(IsStrapCount)],
        });
    }

    private static bool IsStrapCount(Constant constant) =>
        constant.Path.StartsWith("drivers.straps_turn_off.", StringComparison.Ordinal);

    /// <summary>A boost needs the highest supply ≤ vout_min, and a buck needs the lowest supply ≥ vout_max.</summary>
    private static void CheckTopology(SizedStage stage, Worksheet sheet)
    {
        var supply = stage.Board.Supply;
        if (stage.Board.Topology == Topology.Boost)
        {
            sheet.AddRule(new DesignRule("topology", "The highest supply", supply.Max, Volts)
            {
                Max = stage.VoutMin,
                LimitName = "vout_min",
                Consequence = "A boost cannot step down, so the excess falls on the LED pins. Put more LEDs in series.",
                RestsOn = [stage.Chip.Drivers.Regulation],
            });
        }
        else if (stage.Board.Topology == Topology.Buck)
        {
            sheet.AddRule(new DesignRule("topology", "The lowest supply", supply.Min, Volts)
            {
                Min = stage.VoutMax,
                LimitName = "vout_max",
                Consequence = "A buck cannot step up. Put fewer LEDs in series, or use buck-boost.",
                RestsOn = [stage.Procedure.Headroom ?? stage.Chip.Drivers.Regulation],
            });
        }
    }

    /// <summary>BD81A44, "Maximum Duty": the duty at the lowest supply ≤ the chip's maximum duty, at its lower limit.</summary>
    private static void CheckDuty(SizedStage stage, Worksheet sheet)
    {
        var maxDuty = stage.Chip.Converter.MaxDuty;
        var duty = stage.Duty(stage.VccMin);
        sheet.AddValue("duty", duty, Ratio, "switch duty at the lowest supply");
        sheet.AddRule(new DesignRule("max-duty", "The switch's duty", duty, Ratio)
        {
            Max = maxDuty.Min,
            RestsOn = [maxDuty],
            Consequence = "VOUT falls short and SCP may latch. Raise the lowest supply, or put fewer LEDs in series.",
        });
    }

    /// <summary>
    /// BD81A44, "Number of LED in Series Connection": series x vf_tolerance ≤ the LED short level - the regulated pin. The loop
    /// regulates the pin of the string with the highest Vf, so every other pin is higher by the difference.
    /// </summary>
    private static void CheckVfSpread(SizedStage stage, Worksheet sheet)
    {
        var atLimits = stage.Procedure.VfSpreadAtLimits;
        var shortVolts = stage.TripVolts(Protection.LedShort, SensedPin.LedPin, atLimits ? Limit.Min : Limit.Typ);
        var isDetectionOff = stage.Chip.FindRule(Protection.LedShort)?.UnlessStrap is { } strap && stage.Model.IsStrapHigh(strap);
        if (stage.Strings < 2 || isDetectionOff || shortVolts is null)
        {
            return;
        }

        var roomVolts = shortVolts.Value - stage.RegulationVolts(atLimits ? Limit.Max : Limit.Typ);
        var roomPerLedVolts = roomVolts / stage.Leds.Series;
        var rule = new DesignRule("vf-spread", "A string's Vf tolerance", stage.Leds.VfTolerance * stage.Leds.Series, Volts)
        {
            Max = roomVolts,
            LimitName = "the short level less the regulated pin",
            Consequence = AdviseBinning(roomPerLedVolts),
            RestsOn = [.. stage.LevelConstants(Protection.LedShort, SensedPin.LedPin), stage.Chip.Drivers.Regulation],
        };
        sheet.AddRule(rule);

        // Ours: two strings at opposite ends of the tolerance are twice as far apart.
        sheet.AddRule(rule with
        {
            Name = "vf-spread-worst-case",
            Subject = "The gap between a string of the highest Vf and one of the lowest",
            Value = rule.Value * 2,
            Severity = RuleStatus.Warn,
            Consequence = AdviseBinning(roomPerLedVolts / 2),
        });
    }

    private static string AdviseBinning(double toleranceVolts) =>
        "A healthy string may latch as shorted. "
        + $"Choose LEDs binned within ±{Engineering.Format(toleranceVolts, Volts, 3)}, or fewer in series.";
}
