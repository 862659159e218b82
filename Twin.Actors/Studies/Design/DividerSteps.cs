using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>
/// The OVP divider (step 9) and the FB divider. In normal running each pin must lie between the levels at which its
/// comparators act. A pin's voltage is VOUT / (1 + top / bottom).
/// </summary>
internal static class DividerSteps
{
    private const double VfSpecifiedAtCelsius = 25;

    public static void Apply(SizedStage stage, Worksheet sheet)
    {
        if (stage.Chip.FindThreshold(Protection.Ovp, SensedPin.OvpPin) is { } ovp)
        {
            var typicalVolts = ovp.TripLevel(Variation.Typical) * stage.OvpRatio;
            var highestVolts = ovp.TripLevel(Variation.AtCorner(Limit.Max)) * stage.OvpRatio;
            var releaseVolts = ovp.ReleaseLevel(Variation.Typical) * stage.OvpRatio;
            sheet.AddValue("v_ovp", typicalVolts, Volts, "VOUT at which OVP trips");
            sheet.AddValue("v_ovp_max", highestVolts, Volts, "the same at its upper limit");
            sheet.AddValue("v_ovp_release", releaseVolts, Volts, "VOUT at which OVP lets go");
            CheckOvpDivider(stage, sheet, ovp);
            CheckOvpAgainstRating(stage, sheet, typicalVolts, highestVolts);
        }

        CheckOvpPinWhileRunning(stage, sheet);
        CheckScpDivider(stage, sheet);
        CheckFbDivider(stage, sheet);
    }

    /// <summary>
    /// Step 9, formula (1): the OVP pin at vout_max ≤ the lowest level of open detection. On a chip whose open detection does not
    /// use that pin, the limit is the lowest OVP level.
    /// </summary>
    private static void CheckOvpDivider(SizedStage stage, Worksheet sheet, Threshold ovp)
    {
        var open = stage.Chip.FindThreshold(Protection.LedOpen, SensedPin.OvpPin);
        var level = open ?? ovp;
        var limitVolts = level.TripLevel(Variation.AtCorner(Limit.Min));
        var minTopOhms = stage.PartValue(Part.ROvpBottom) * Math.Max(0, (stage.VoutMax / limitVolts) - 1);
        sheet.AddValue("r_ovp_top_min", minTopOhms, Ohms, "least r_ovp_top");

        var rule = CreateOvpPinRule(stage, "ovp-divider", "vout_max", stage.VoutMax) with
        {
            Max = limitVolts,
            LimitName = open is null ? "the lowest OVP level" : "the lowest level of open detection",
            Consequence = open is null ? "OVP trips in normal running." : "A healthy string may latch as open.",
            RestsOn = [level.Level ?? level.Release],
        };
        sheet.AddRule(rule);

        // Ours: the same at the lowest ambient, where the string is higher by series x tempco x (ambient - 25 °C).
        var coldest = stage.Board.Ambient.Min;
        var riseVolts = stage.Leds.Series * stage.Leds.Tempco * (coldest - VfSpecifiedAtCelsius);
        if (riseVolts > 0)
        {
            sheet.AddRule(rule with
            {
                Name = "ovp-divider-cold",
                Subject = $"The OVP pin at {Engineering.Format(coldest, Celsius)}, where Vf is higher,",
                Value = (stage.VoutMax + riseVolts) / stage.OvpRatio,
                Severity = RuleStatus.Warn,
            });
        }
    }

    /// <summary>v_ovp_max ≤ the rating of the pins that see VOUT. It fails if even the typical v_ovp is over.</summary>
    private static void CheckOvpAgainstRating(SizedStage stage, Worksheet sheet, double typicalVolts, double highestVolts)
    {
        if (stage.Chip.Ratings.Vout is not { } rating)
        {
            return;
        }

        sheet.AddRule(new DesignRule("ovp-rating", "The highest VOUT that OVP allows", highestVolts, Volts)
        {
            Max = rating.Typ,
            LimitName = "the rating of the pins that see VOUT",
            Severity = typicalVolts > rating.Typ ? RuleStatus.Fail : RuleStatus.Warn,
            Consequence = "An open string takes them past it.",
            RestsOn = [rating, .. stage.LevelConstants(Protection.Ovp, SensedPin.OvpPin)],
            PartsToChange = [Part.ROvpTop],
        });
    }

    /// <summary>BD81A34 step 8, whose 1.2 to 1.5 V we take as the range of the OVP pin at vout_max.</summary>
    private static void CheckOvpPinWhileRunning(SizedStage stage, Worksheet sheet)
    {
        if (stage.Procedure.OvpPinRunning == Bounds.Unbounded)
        {
            return;
        }

        var rule = CreateOvpPinRule(stage, "ovp-pin-running", "vout_max", stage.VoutMax) with
        {
            Severity = RuleStatus.Warn,
            Consequence = "Lower, dimming may trip open or short detection; higher, a short may go unseen.",
        };
        sheet.AddRule(stage.Procedure.OvpPinRunning, rule);
    }

    /// <summary>
    /// The OVP pin at vout_min ≥ SCP's highest release level. SCP trips on the empty output at a start, and counts towards
    /// its latch until the pin has passed that level.
    /// </summary>
    private static void CheckScpDivider(SizedStage stage, Worksheet sheet)
    {
        if (stage.Chip.FindThreshold(Protection.Scp, SensedPin.OvpPin) is not { } scp)
        {
            return;
        }

        sheet.AddValue("v_scp", scp.TripLevel(Variation.Typical) * stage.OvpRatio, Volts, "VOUT under which SCP counts");

        // A boost's output starts at its supply and not empty, so there SCP may never trip.
        var startsEmpty = stage.Board.Topology != Topology.Boost;
        var staysUnderRelease = stage.VoutTyp / stage.OvpRatio < scp.ReleaseLevel(Variation.Typical);
        var typicalUnitLatches = startsEmpty && staysUnderRelease;
        sheet.AddRule(CreateOvpPinRule(stage, "scp-divider", "vout_min", stage.VoutMin) with
        {
            Min = scp.ReleaseLevel(Variation.AtCorner(Limit.Max)),
            LimitName = "where SCP lets go",
            Severity = typicalUnitLatches ? RuleStatus.Fail : RuleStatus.Warn,
            Consequence = "SCP may latch a healthy board off.",
            RestsOn = stage.LevelConstants(Protection.Scp, SensedPin.OvpPin),
        });
    }

    /// <summary>BD81A34 step 9, formula (2): the FB pin at vout_min ≥ the highest level at which pre-boost ends.</summary>
    private static void CheckFbDivider(SizedStage stage, Worksheet sheet)
    {
        if (stage.Chip.Converter.PreBoost is not { Pin: SensedPin.FbPin, Until: var endLevel })
        {
            return;
        }

        var bottomOhms = stage.PartValue(Part.RFbBottom);
        var ratio = 1 + (stage.PartValue(Part.RFbTop) / bottomOhms);
        var maxTopOhms = bottomOhms * Math.Max(0, (stage.VoutMin / endLevel.Max) - 1);
        sheet.AddValue("v_pre_boost", endLevel.Typ * ratio, Volts, "VOUT at which pre-boost ends");
        sheet.AddValue("r_fb_top_max", maxTopOhms, Ohms, "greatest r_fb_top");
        sheet.AddRule(new DesignRule("fb-divider", "The FB pin at vout_min", stage.VoutMin / ratio, Volts)
        {
            Min = endLevel.Max,
            LimitName = "the highest level at which pre-boost ends",
            Consequence = "Pre-boost may never end.",
            RestsOn = [endLevel],
            PartsToChange = [Part.RFbTop],
        });
    }

    private static DesignRule CreateOvpPinRule(SizedStage stage, string ruleName, string voutName, double vout) =>
        new(ruleName, $"The OVP pin at {voutName}", vout / stage.OvpRatio, Volts) { PartsToChange = [Part.ROvpTop] };
}
