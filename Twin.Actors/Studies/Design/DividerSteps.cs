using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>The OVP and FB dividers: normal running must lie between the levels at which their comparators act.</summary>
internal static class DividerSteps
{
    private const double VfSpecifiedAtCelsius = 25;

    public static void Work(SizedStage stage, Worksheet sheet)
    {
        if (stage.Chip.ThresholdOf(Protection.Ovp, SensedPin.OvpPin) is { } ovp)
        {
            Overvoltage(stage, sheet, ovp);
        }

        if (stage.Procedure.OvpPinRunning != Bounds.Open)
        {
            sheet.Check(OnOvpPin(stage, "ovp-pin-running", "vout_max", stage.VoutMax).Within(stage.Procedure.OvpPinRunning) with
            {
                Broken = RuleStatus.Warn,
                Otherwise = "Lower, dimming may trip open or short detection; higher, a short may go unseen.",
            });
        }

        Undervoltage(stage, sheet);
        PreBoost(stage, sheet);
    }

    private static void Overvoltage(SizedStage stage, Worksheet sheet, Threshold ovp)
    {
        var typical = sheet.Note("v_ovp", ovp.TripLevel(Variation.Typical) * stage.OvpRatio, Volts, "VOUT at which OVP trips");
        var highest = sheet.Note(
            "v_ovp_max", ovp.TripLevel(Variation.At(Limit.Max)) * stage.OvpRatio, Volts, "the same at its upper limit");
        sheet.Note("v_ovp_release", ovp.ReleaseLevel(Variation.Typical) * stage.OvpRatio, Volts, "VOUT at which OVP lets go");

        var open = stage.Level(Protection.LedOpen, SensedPin.OvpPin, Limit.Min);
        var level = open ?? ovp.TripLevel(Variation.At(Limit.Min));
        sheet.Note(
            "r_ovp_top_min", stage.Of(Part.ROvpBottom) * Math.Max(0, (stage.VoutMax / level) - 1), Ohms, "least r_ovp_top");
        var rule = OnOvpPin(stage, "ovp-divider", "vout_max", stage.VoutMax) with
        {
            Max = level,
            Limit = open is null ? "the lowest OVP level" : "the lowest level of open detection",
            Otherwise = open is null ? "OVP trips in normal running." : "A healthy string may latch as open.",
        };
        sheet.Check(rule);

        var coldest = stage.Board.Ambient.Min;
        if (stage.Leds.Series * stage.Leds.Tempco * (coldest - VfSpecifiedAtCelsius) is > 0 and var rise)
        {
            sheet.Check(rule with
            {
                Name = "ovp-divider-cold",
                Subject = $"The OVP pin at {Engineering.Format(coldest, Celsius)}, where Vf is higher,",
                Value = (stage.VoutMax + rise) / stage.OvpRatio,
                Broken = RuleStatus.Warn,
            });
        }

        if (stage.Chip.Ratings.Vout is { } rating)
        {
            sheet.Check(new("ovp-rating", "The highest VOUT that OVP allows", highest, Volts)
            {
                Max = rating.Typ,
                Limit = "the rating of the pins that see VOUT",
                Broken = typical > rating.Typ ? RuleStatus.Fail : RuleStatus.Warn,
                Otherwise = "An open string takes them past it.",
                Levers = [Part.ROvpTop],
            });
        }
    }

    /// <summary>SCP trips on the empty output at every start, and counts until the pin has passed its release level.</summary>
    private static void Undervoltage(SizedStage stage, Worksheet sheet)
    {
        if (stage.Chip.ThresholdOf(Protection.Scp, SensedPin.OvpPin) is not { } scp)
        {
            return;
        }

        sheet.Note("v_scp", scp.TripLevel(Variation.Typical) * stage.OvpRatio, Volts, "VOUT under which SCP counts");
        var certain = stage.Board.Topology != Topology.Boost
            && stage.VoutTyp / stage.OvpRatio < scp.ReleaseLevel(Variation.Typical);
        sheet.Check(OnOvpPin(stage, "scp-divider", "vout_min", stage.VoutMin) with
        {
            Min = scp.ReleaseLevel(Variation.At(Limit.Max)),
            Limit = "where SCP lets go",
            Broken = certain ? RuleStatus.Fail : RuleStatus.Warn,
            Otherwise = "SCP may latch a healthy board off.",
        });
    }

    private static void PreBoost(SizedStage stage, Worksheet sheet)
    {
        if (stage.Chip.Converter.PreBoost is not { Pin: SensedPin.FbPin, Until: var until })
        {
            return;
        }

        var (bottom, ratio) = (stage.Of(Part.RFbBottom), 1 + (stage.Of(Part.RFbTop) / stage.Of(Part.RFbBottom)));
        sheet.Note("v_pre_boost", until.Typ * ratio, Volts, "VOUT at which pre-boost ends");
        sheet.Note("r_fb_top_max", bottom * Math.Max(0, (stage.VoutMin / until.Max) - 1), Ohms, "greatest r_fb_top");
        sheet.Check(new("fb-divider", "The FB pin at vout_min", stage.VoutMin / ratio, Volts)
        {
            Min = until.Max,
            Limit = "the highest level at which pre-boost ends",
            Otherwise = "Pre-boost may never end.",
            Levers = [Part.RFbTop],
        });
    }

    private static DesignRule OnOvpPin(SizedStage stage, string name, string at, double vout) =>
        new(name, $"The OVP pin at {at}", vout / stage.OvpRatio, Volts) { Levers = [Part.ROvpTop] };
}
