namespace Twin.Actors.Circuit;

/// <summary>VCC along one straight segment: VCC(t) = volts + slope x (t - from), and never under 0 V.</summary>
internal readonly record struct VccLine(long FromNs, double Volts, double VoltsPerSecond = 0)
{
    /// <summary>Assumed: a rail that is not being stepped is looked at again when VCC has moved by 1 %.</summary>
    private const double NoticeableShare = 0.01;

    public double VoltsAt(long atNs)
    {
        var volts = Volts + (VoltsPerSecond * ((atNs - FromNs) * 1e-9));
        return volts <= 0 ? 0 : volts;
    }

    /// <summary>When VCC will have moved by 1 % (of 1 V, if it is lower than that) from its value at a moment.</summary>
    public long NextNoticeableChangeNs(long atNs)
    {
        if (VoltsPerSecond == 0)
        {
            return VirtualTime.Never;
        }

        var changeVolts = NoticeableShare * Math.Max(VoltsAt(atNs), 1);
        var spanNs = VirtualTime.FromSeconds(changeVolts / Math.Abs(VoltsPerSecond));
        return VirtualTime.After(atNs, Math.Max(1, spanNs));
    }
}
