using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>What the LEDs ask of the converter, and whether the chip and the topology can give it.</summary>
internal static class OutputSteps
{
    public static void Work(SizedStage stage, Worksheet sheet)
    {
        sheet.Note("fosc", stage.Fosc, Hertz, "switching frequency");
        sheet.Note("i_led", stage.LedAmperes, Amperes, "current in a string");
        sheet.Note("vout_max", stage.VoutMax, Volts, "output with the highest Vf");
        sheet.Note("vout_min", stage.VoutMin, Volts, "output with the lowest Vf");
        sheet.Note("iout_max", stage.IoutMax, Amperes, "highest load");

        sheet.Check(new("led-current", "The LED current", stage.LedAmperes, Amperes)
        {
            Max = stage.Chip.Ratings.LedCurrent.Typ,
            Limit = "a channel's rating",
            Levers = [stage.Chip.Drivers.SetBy],
        });
        Channels(stage, sheet);
        Conversion(stage, sheet);
        VfSpread(stage, sheet);
    }

    private static void Channels(SizedStage stage, Worksheet sheet)
    {
        var (enabled, fitted) = (stage.Model.EnabledChannels, stage.Leds.Strings);
        sheet.Check(new("channels", "The number of enabled channels", enabled, Number)
        {
            Min = fitted,
            Max = fitted,
            Limit = "the strings fitted",
            Broken = enabled < fitted ? RuleStatus.Warn : RuleStatus.Fail,
            Otherwise = (enabled < fitted ? "A string stays dark." : "An empty channel is detected as an open string.")
                + " Set the LEDEN straps to match.",
        });
    }

    private static void Conversion(SizedStage stage, Worksheet sheet)
    {
        var supply = stage.Board.Supply;
        if (stage.Board.Topology == Topology.Boost)
        {
            sheet.Check(new("topology", "The highest supply", supply.Max, Volts)
            {
                Max = stage.VoutMin,
                Limit = "vout_min",
                Otherwise = "A boost cannot step down, so the excess falls on the LED pins. Put more LEDs in series.",
            });
        }
        else if (stage.Board.Topology == Topology.Buck)
        {
            sheet.Check(new("topology", "The lowest supply", supply.Min, Volts)
            {
                Min = stage.VoutMax,
                Limit = "vout_max",
                Otherwise = "A buck cannot step up. Put fewer LEDs in series, or use buck-boost.",
            });
        }

        var maxDuty = stage.Chip.Converter.MaxDuty;
        var duty = sheet.Note("duty", stage.Duty(supply.Min), Ratio, "switch duty at the lowest supply");
        sheet.Check(new("max-duty", "The switch's duty", duty, Ratio)
        {
            Max = maxDuty.Min,
            Broken = DesignRule.AsSureAs(maxDuty),
            Otherwise = "VOUT falls short and SCP may latch. Raise the lowest supply, or put fewer LEDs in series.",
        });
    }

    private static void VfSpread(SizedStage stage, Worksheet sheet)
    {
        var worstCase = stage.Procedure.VfSpreadAtLimits;
        var detectionOff = stage.Chip.RuleOf(Protection.LedShort)?.UnlessStrap is { } strap && stage.Model.IsHigh(strap);
        if (stage.Strings < 2 || detectionOff
            || stage.Level(Protection.LedShort, SensedPin.LedPin, worstCase ? Limit.Min : Limit.Typ) is not { } level)
        {
            return;
        }

        var rule = new DesignRule("vf-spread", "A string's Vf tolerance", stage.Leds.VfTolerance * stage.Leds.Series, Volts)
        {
            Max = level - stage.PinVolts(worstCase ? Limit.Max : Limit.Typ),
            Limit = "the short level less the regulated pin",
        };
        string Remedy(int ends) => "A healthy string may latch as shorted. Choose LEDs binned within "
            + $"±{Engineering.Format(rule.Max / stage.Leds.Series / ends ?? 0, Volts, 3)}, or fewer in series.";
        sheet.Check(rule with { Otherwise = Remedy(1) });
        sheet.Check(rule with
        {
            Name = "vf-spread-worst-case",
            Subject = "The gap between a string of the highest Vf and one of the lowest",
            Value = rule.Value * 2,
            Broken = RuleStatus.Warn,
            Otherwise = Remedy(2),
        });
    }
}
