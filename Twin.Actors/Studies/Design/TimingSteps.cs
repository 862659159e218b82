using Twin.Actors.Chips;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Studies.Design;

/// <summary>Soft start (step 10), the latch delays, the shortest PWM pulse, and a restart (step 12).</summary>
internal static class TimingSteps
{
    /// <summary>Assumed: the LEDs drain VOUT at their full current, down to this share of their Vf.</summary>
    private const double KneeShareOfVf = 0.9;

    private const double MicrofaradsPerFarad = 1e6;
    private const double FullDutyPercent = 100;

    public static void Apply(SizedStage stage, Worksheet sheet)
    {
        sheet.AddValue("t_ss", CalculateSoftStartSeconds(stage), Seconds, "soft start, by the datasheet's formula");

        // A grounded pin is first taken for an open string, so the two delays add up.
        var scpSeconds = GetLatchSeconds(stage, Protection.Scp);
        var groundShortSeconds = GetLatchSeconds(stage, Protection.LedOpen) + GetLatchSeconds(stage, Protection.LedGndShort);
        sheet.AddValue("t_latch", scpSeconds, Seconds, "SCP's delay to its latch");
        sheet.AddValue("t_latch_gnd_short", groundShortSeconds, Seconds, "a grounded pin's delay");
        sheet.AddValue("t_latch_ovp", GetLatchSeconds(stage, Protection.Ovp), Seconds, "OVP's delay");

        if (scpSeconds is { } latchSeconds && double.IsFinite(latchSeconds))
        {
            CheckRiseTime(stage, sheet, latchSeconds);
        }

        CheckBoostRestart(stage, sheet);
        CheckShortestPulse(stage, sheet);
        CheckDischargeByPin(stage, sheet);
        CheckDischargeByLeds(stage, sheet);
    }

    /// <summary>Step 10: t_ss = c_ss x the SS voltage / the SS current. On a chip that counts clocks, clocks / fosc.</summary>
    private static double? CalculateSoftStartSeconds(SizedStage stage)
    {
        var softStart = stage.Chip.SoftStart;
        if (softStart.Clocks is { } clocks)
        {
            return clocks.Typ / stage.Fosc;
        }

        var volts = stage.Procedure.SoftStartVolts ?? softStart.EndsAt;
        return stage.PartValue(Part.CSs) * volts.Typ / softStart.Current?.Typ;
    }

    /// <summary>A protection's clocks / fosc; null if it has no counter.</summary>
    private static double? GetLatchSeconds(SizedStage stage, Protection protection) =>
        stage.Chip.FindRule(protection)?.After?.Clocks.Typ / stage.Fosc;

    /// <summary>BD81A34 step 10: t_rise = c_ss x 2.5 V / the least SS current, and t_rise ≤ t_latch.</summary>
    private static void CheckRiseTime(SizedStage stage, Worksheet sheet, double latchSeconds)
    {
        if (stage.Procedure.RiseVolts is not { } volts || stage.Chip.SoftStart.Current is not { } current)
        {
            return;
        }

        var riseSeconds = stage.PartValue(Part.CSs) * volts.Typ / current.Min;
        sheet.AddValue("t_rise", riseSeconds, Seconds, "slowest start");
        sheet.AddRule(new DesignRule("soft-start", "The slowest rise", riseSeconds, Seconds)
        {
            Max = latchSeconds,
            LimitName = "t_latch",
            RestsOn = [volts, current, stage.Chip.Oscillator.Gain, stage.Chip.FindRule(Protection.Scp)?.After?.Clocks],
            Consequence = "SCP may latch before VOUT is up.",
            PartsToChange = [Part.CSs],
        });
    }

    /// <summary>
    /// Step 12, for a boost: t1 ≤ t2, where, with v = 0.4 V + 2.7 V x series,
    /// t1 = ((v - vcc) / v / (fosc x r_rt x 1.38e-10) + 1.56) x c_comp in µF / (0.46 x the PWM duty in %), and
    /// t2 = c_ss x 6.1e5 + 29791 / fosc.
    /// </summary>
    private static void CheckBoostRestart(SizedStage stage, Worksheet sheet)
    {
        if (stage.Procedure.BoostStart is not { } formula || stage.Board.Topology != Topology.Boost)
        {
            return;
        }

        // t1 is the time that COMP takes to charge to where the switch's duty lights the LEDs.
        var conductingVolts = formula.Pin.Typ + (formula.Led.Typ * stage.Leds.Series);
        var switchDuty = (conductingVolts - stage.VccMin) / conductingVolts;
        var rampVolts = switchDuty / (stage.Fosc * stage.PartValue(Part.RRt) * formula.RampConstant.Typ);
        var compVolts = Math.Max(0, rampVolts + stage.Chip.Converter.Offset.Typ);
        var compMicrofarads = stage.PartValue(Part.CComp) * MicrofaradsPerFarad;
        var t1AtFullDuty = compVolts * compMicrofarads / (formula.ChargeRate.Typ * FullDutyPercent);

        var pwmDuty = stage.Board.Design.MinDuty ?? 1;
        var t1 = t1AtFullDuty / pwmDuty;
        var t2 = (stage.PartValue(Part.CSs) * formula.SsFactor.Typ) + (formula.ScpClocks.Typ / stage.Fosc);
        var leastPwmDuty = t1AtFullDuty / t2;
        sheet.AddValue("t1", t1, Seconds, "restart until the LEDs conduct");
        sheet.AddValue("t2", t2, Seconds, "restart until SCP latches");
        sheet.AddValue("start_duty_min", leastPwmDuty, Ratio, "least PWM duty for t1 < t2");
        sheet.AddRule(new DesignRule("boost-start", $"t1 at {Engineering.Format(pwmDuty, Ratio)} duty", t1, Seconds)
        {
            Max = t2,
            LimitName = "t2",
            Consequence = $"SCP latches on a restart under {Engineering.Format(leastPwmDuty, Ratio, 3)} duty.",
            PartsToChange = [Part.CComp, Part.CSs],
            RestsOn = [stage.Chip.Converter.Offset, formula.ChargeRate, formula.SsFactor, formula.ScpClocks],
        });
    }

    /// <summary>f_pwm_max = min_duty / the minimum pulse width, and f_pwm_max ≥ the lowest allowed PWM frequency.</summary>
    private static void CheckShortestPulse(SizedStage stage, Worksheet sheet)
    {
        if (stage.Board.Design.MinDuty is not { } pwmDuty || stage.Chip.Operating.MinPulse is not { } pulse)
        {
            return;
        }

        var hertz = pwmDuty / pulse.Typ;
        sheet.AddValue("f_pwm_max", hertz, Hertz, "fastest PWM at min_duty");
        sheet.AddRule(new DesignRule("min-pulse", "The fastest PWM that keeps the minimum pulse width at min_duty", hertz, Hertz)
        {
            Min = DimmingPwm.LowestHertz(stage.Chip),
            Severity = RuleStatus.Warn,
            Consequence = "No PWM frequency that is allowed, and free of flicker, dims that far. Raise design.min_duty.",
        });
    }

    /// <summary>
    /// Step 12, for a buck or buck-boost: t_disc = 3/4 x vout_max x c_out / the VDISC current, where the factor is the chip's.
    /// The board does not say how long EN stays low, so the rule has no limit and only states the time.
    /// </summary>
    private static void CheckDischargeByPin(SizedStage stage, Worksheet sheet)
    {
        if (stage.Board.Topology == Topology.Boost)
        {
            return;
        }

        if (stage.Procedure.DischargeFactor is not { } factor || stage.Chip.Converter.Discharge is not { } current)
        {
            return;
        }

        var coulombs = factor.Typ * stage.VoutMax * stage.PartValue(Part.COut);
        sheet.AddValue("t_disc", coulombs / current.Typ, Seconds, "discharge of VOUT");

        const string Subject = "The time for which EN must stay low, so that VOUT is empty at a restart,";
        var enLowSeconds = Math.Max(coulombs / current.Min, stage.Chip.Operating.MinEnLow?.Typ ?? 0);
        sheet.AddRule(new DesignRule("discharge", Subject, enLowSeconds, Seconds));
    }

    /// <summary>
    /// BD9421, "REG75 capacitance setting procedure": after STB goes low the LEDs drain VOUT, until the chip shuts down at
    /// t_off = c_vreg x its discharge resistance x ln(VREG / the UVLO level). They must have finished by then.
    /// </summary>
    private static void CheckDischargeByLeds(SizedStage stage, Worksheet sheet)
    {
        var regulator = stage.Chip.Regulator;
        var uvloVolts = stage.TripVolts(Protection.Uvlo, SensedPin.Vreg, Limit.Typ);
        if (regulator.DischargeResistance is not { } ohms || uvloVolts is null)
        {
            return;
        }

        var offSeconds = stage.PartValue(Part.CVreg) * ohms.Typ * Math.Log(regulator.Voltage.Typ / uvloVolts.Value);
        sheet.AddValue("t_off", offSeconds, Seconds, "STB low to shutdown");

        var pwmDuty = stage.Board.Design.MinDuty ?? 1;
        var kneeVolts = KneeShareOfVf * stage.Leds.Vf * stage.Leds.Series;
        var coulombs = stage.PartValue(Part.COut) * (stage.VoutMax - kneeVolts);
        var drainSeconds = coulombs / (stage.LoadAmperes * pwmDuty);
        var subject = $"At {Engineering.Format(pwmDuty, Ratio)} duty, the time that the LEDs take to drain VOUT";
        sheet.AddRule(new DesignRule("discharge", subject, drainSeconds, Seconds)
        {
            Max = offSeconds,
            LimitName = "t_off",
            Severity = RuleStatus.Warn,
            Consequence = "VOUT is still charged at the next start.",
            PartsToChange = [Part.CVreg],
        });
    }
}
