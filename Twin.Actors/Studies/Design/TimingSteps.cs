using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>Soft start against the SCP timer, the latch delays, and how long the output takes to empty.</summary>
internal static class TimingSteps
{
    /// <summary>Assumed, as in the twin's LED: it stops conducting at this share of its Vf.</summary>
    private const double KneeOfVf = 0.9;

    public static void Work(SizedStage stage, Worksheet sheet)
    {
        var (start, farads) = (stage.Chip.SoftStart, stage.Of(Part.CSs));
        var softStart = start.Clocks?.Typ / stage.Fosc
            ?? farads * (stage.Procedure.SoftStartVolts ?? start.EndsAt).Typ / start.Current?.Typ;
        sheet.Note("t_ss", softStart ?? double.NaN, Seconds, "soft start, by the datasheet's formula");

        double Delay(Protection protection) => stage.Chip.RuleOf(protection)?.After?.Clocks.Typ / stage.Fosc ?? double.NaN;
        var latch = sheet.Note("t_latch", Delay(Protection.Scp), Seconds, "SCP's delay to its latch");
        sheet.Note(
            "t_latch_gnd_short", Delay(Protection.LedOpen) + Delay(Protection.LedGndShort), Seconds, "a grounded pin's delay");
        sheet.Note("t_latch_ovp", Delay(Protection.Ovp), Seconds, "OVP's delay");

        if (stage.Procedure.RiseVolts is { } volts && start.Current is { } current && double.IsFinite(latch))
        {
            var rise = sheet.Note("t_rise", farads * volts.Typ / current.Min, Seconds, "slowest start");
            sheet.Check(new("soft-start", "The slowest rise", rise, Seconds)
            {
                Max = latch,
                Limit = "t_latch",
                Broken = DesignRule.AsSureAs(volts),
                Otherwise = "SCP may latch before VOUT is up.",
                Levers = [Part.CSs],
            });
        }

        BoostStart(stage, sheet);
        ShortestPulse(stage, sheet);
        Discharge(stage, sheet);
        Shutdown(stage, sheet);
    }

    private static void BoostStart(SizedStage stage, Worksheet sheet)
    {
        if (stage.Procedure.BoostStart is not { } formula || stage.Board.Topology != Topology.Boost)
        {
            return;
        }

        var duty = stage.Board.Design.MinDuty ?? 1;
        var lit = formula.Pin.Typ + (formula.Led.Typ * stage.Leds.Series);
        var ramp = (lit - stage.VccMin) / lit / (stage.Fosc * stage.Of(Part.RRt) * formula.RampConstant.Typ);

        // The formula takes c_comp in µF and the duty in percent.
        var atFullDuty =
            Math.Max(0, ramp + stage.Chip.Converter.Offset.Typ) * (stage.Of(Part.CComp) * 1e6) / (formula.ChargeRate.Typ * 100);
        var t1 = sheet.Note("t1", atFullDuty / duty, Seconds, "restart until the LEDs conduct");
        var t2 = sheet.Note("t2", (stage.Of(Part.CSs) * formula.SsFactor.Typ) + (formula.ScpClocks.Typ / stage.Fosc), Seconds,
            "restart until SCP latches");
        var least = sheet.Note("start_duty_min", atFullDuty / t2, Ratio, "least PWM duty for t1 < t2");
        sheet.Check(new("boost-start", $"t1 at {Engineering.Format(duty, Ratio)} duty", t1, Seconds)
        {
            Max = t2,
            Limit = "t2",
            Otherwise = $"SCP latches on a restart under {Engineering.Format(least, Ratio, 3)} duty.",
            Levers = [Part.CComp, Part.CSs],
        });
    }

    private static void ShortestPulse(SizedStage stage, Worksheet sheet)
    {
        if (stage.Board.Design.MinDuty is { } duty && stage.Chip.Operating.MinPulse is { } pulse)
        {
            var hertz = sheet.Note("f_pwm_max", duty / pulse.Typ, Hertz, "fastest PWM at min_duty");
            sheet.Check(new("min-pulse", "The fastest PWM that keeps the minimum pulse width at min_duty", hertz, Hertz)
            {
                Min = stage.Chip.Operating.PwmFrequency.Min?.Typ,
                Broken = RuleStatus.Warn,
                Otherwise = "No allowed PWM frequency dims that far. Raise design.min_duty.",
            });
        }
    }

    private static void Discharge(SizedStage stage, Worksheet sheet)
    {
        if (stage.Procedure.DischargeFactor is { } factor && stage.Chip.Converter.Discharge is { } current
            && stage.Board.Topology != Topology.Boost)
        {
            var charge = factor.Typ * stage.VoutMax * stage.Of(Part.COut);
            sheet.Note("t_disc", charge / current.Typ, Seconds, "discharge of VOUT");
            var wait = Math.Max(charge / current.Min, stage.Chip.Operating.MinEnLow?.Typ ?? 0);
            sheet.Check(
                new("discharge", "The time for which EN must stay low, so that VOUT is empty at a restart,", wait, Seconds));
        }
    }

    private static void Shutdown(SizedStage stage, Worksheet sheet)
    {
        var regulator = stage.Chip.Regulator;
        if (regulator.DischargeResistance is not { } ohms || stage.Level(Protection.Uvlo, SensedPin.Vreg, Limit.Typ) is not { } level)
        {
            return;
        }

        var duty = stage.Board.Design.MinDuty ?? 1;
        var charge = stage.Of(Part.COut) * (stage.VoutMax - (KneeOfVf * stage.Leds.Vf * stage.Leds.Series));
        var subject = $"At {Engineering.Format(duty, Ratio)} duty, the time that the LEDs take to drain VOUT";
        sheet.Check(new("discharge", subject, charge / (stage.LoadAmperes * duty), Seconds)
        {
            Max = sheet.Note("t_off", stage.Of(Part.CVreg) * ohms.Typ * Math.Log(regulator.Voltage.Typ / level), Seconds,
                "STB low to shutdown"),
            Limit = "t_off",
            Broken = RuleStatus.Warn,
            Otherwise = "VOUT is still charged at the next start.",
            Levers = [Part.CVreg],
        });
    }
}
