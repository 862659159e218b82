namespace Twin.Actors.Circuit;

/// <summary>What the coil did in one switching cycle.</summary>
/// <param name="EndAmperes">Its current at the end of the cycle.</param>
/// <param name="PeakAmperes">Its current as the switch opened.</param>
/// <param name="OutputCoulombs">The charge that reached VOUT.</param>
/// <param name="HitOcp">The pulse was ended by OCP.</param>
internal readonly record struct CoilCycle(double EndAmperes, double PeakAmperes, double OutputCoulombs, bool HitOcp);
