namespace Twin.Actors.Chips;

/// <summary>The chip's internal regulator: VREG, or REG75 on BD9421.</summary>
/// <param name="Dropout">How far the regulator's output stays below a low VCC.</param>
/// <param name="CircuitCurrent">What the chip itself draws from VCC.</param>
/// <param name="DischargeResistance">If given, the chip runs on after EN falls, until c_vreg has discharged through it.</param>
internal sealed record RegulatorSpec(Constant Voltage, Constant Dropout, Constant CircuitCurrent, Constant? DischargeResistance);
