namespace Twin.Actors.Chips;

/// <summary>
/// The choices in which the datasheets' component selection procedures differ, for <c>twin check</c>. A step that is null or
/// open is not checked.
/// </summary>
internal sealed record DesignProcedure
{
    /// <summary>
    /// The voltage that vout_max adds to the string's. If null, it is the regulated pin's voltage at the default dimming, plus
    /// the drop from the cathode to the pin.
    /// </summary>
    public Constant? Headroom { get; init; }

    /// <summary>iout_max = LED current x strings x this.</summary>
    public required Constant CurrentMargin { get; init; }

    /// <summary>Which of the OCP level's limits gives i_ocp.</summary>
    public required Limit OcpLevel { get; init; }

    /// <summary>Whether the coil must be rated for the OCP current, not just for the peak.</summary>
    public bool CoilRatedForOcp { get; init; }

    /// <summary>
    /// Whether the room for Vf spread is the lowest LED short level less the highest regulated pin voltage. Otherwise the
    /// typical values are used.
    /// </summary>
    public bool VfSpreadAtLimits { get; init; }

    /// <summary>The allowed slope of the current sense signal: vout x r_cs / l, in V/s.</summary>
    public Bounds Slope { get; init; } = Bounds.Unbounded;

    /// <summary>If given, the slope's upper limit is this voltage x fosc.</summary>
    public Constant? SlopePerCycle { get; init; }

    public LowSupplyCoil? LowSupplyCoil { get; init; }

    /// <summary>
    /// Advice: the coil's ripple as a share of the load current. If given, continuous conduction is advised too.
    /// </summary>
    public Bounds CoilRipple { get; init; } = Bounds.Unbounded;

    public required RippleFormula OutputRipple { get; init; }

    /// <summary>The factor of <see cref="RippleFormula.LoadOverEfficiency"/>.</summary>
    public Constant? OutputRippleFactor { get; init; }

    /// <summary>Advice: the frequency of the compensation's zero, 1 / (2 pi r_comp c_comp).</summary>
    public Bounds CompensationZero { get; init; } = Bounds.Unbounded;

    /// <summary>Whether the datasheet asks for the right-half-plane zero to lie above the crossover.</summary>
    public bool RhpZero { get; init; }

    /// <summary>If given, r_comp and c_comp follow from a crossover at this share of the RHP zero.</summary>
    public Constant? CrossoverOfRhpZero { get; init; }

    /// <summary>Advice: the OVP pin in normal running.</summary>
    public Bounds OvpPinRunning { get; init; } = Bounds.Unbounded;

    /// <summary>The SS voltage in the datasheet's formula for t_ss, where SS is a capacitor.</summary>
    public Constant? SoftStartVolts { get; init; }

    /// <summary>If given, the rise time c_ss x this / the minimum SS current must be shorter than the SCP delay.</summary>
    public Constant? RiseVolts { get; init; }

    public BoostStartFormula? BoostStart { get; init; }

    /// <summary>The discharge time is this x vout x c_out / the discharge current.</summary>
    public Constant? DischargeFactor { get; init; }

    public required PowerFormula Power { get; init; }
}

/// <summary>
/// The largest coil for a supply at or below <c>AtOrBelow</c>: l &lt; factor x vcc² x efficiency / (vout x load x fosc).
/// </summary>
internal sealed record LowSupplyCoil(Constant AtOrBelow, Constant Factor);

/// <summary>The datasheet's formula for the ripple of VOUT.</summary>
internal enum RippleFormula
{
    /// <summary>factor x load / (fosc x c_out x efficiency) + coil ripple x esr.</summary>
    LoadOverEfficiency,

    /// <summary>load / (fosc x c_out x efficiency) + peak coil current x esr.</summary>
    LoadAndPeak,

    /// <summary>load x duty / (fosc x c_out) + coil ripple x esr.</summary>
    LoadTimesDuty,

    /// <summary>load x duty / (fosc x c_out) + least coil current x esr.</summary>
    LoadTimesDutyAndValley,
}

/// <summary>
/// The check that a boost converter starts (t1) before SCP latches (t2).
/// <code>
/// v  = pin + led x series
/// t1 = ((v - vcc) / v / (fosc x r_rt x ramp_constant) + offset) x c_comp in µF / (charge_rate x duty in %)
/// t2 = c_ss x ss_factor + scp_clocks / fosc
/// </code>
/// </summary>
internal sealed record BoostStartFormula(
    Constant Pin, Constant Led, Constant RampConstant, Constant ChargeRate, Constant SsFactor, Constant ScpClocks);

/// <summary>The choices in the datasheet's formula for the chip's power dissipation.</summary>
/// <param name="GateFromVcc">Whether gate charge is drawn at VCC, and not at VREG.</param>
/// <param name="VfSpread">Null if the current drivers are outside the chip, so that they add nothing.</param>
internal sealed record PowerFormula(bool GateFromVcc, VfSpread? VfSpread);

/// <summary>What the Vf tolerance stands for in the current drivers' term of the power formula.</summary>
internal enum VfSpread
{
    /// <summary>The formula takes vf_tolerance once.</summary>
    OneLed,

    /// <summary>The formula takes vf_tolerance x series.</summary>
    WholeString,
}
