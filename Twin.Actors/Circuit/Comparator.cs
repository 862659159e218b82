using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>A comparator with hysteresis, at this unit's own levels. Reaching a level is enough to cross it.</summary>
/// <param name="Above">It trips on a rising value, as OVP does. Otherwise it trips on a falling one, as UVLO does.</param>
internal readonly record struct Comparator(SensedPin Pin, bool Above, double Trip, double Release)
{
    /// <summary>The output for a value. Between the two levels it stays as it was.</summary>
    public bool IsTripped(bool wasTripped, double value)
    {
        if (Above)
        {
            return value >= Trip || (wasTripped && value > Release);
        }

        return value <= Trip || (wasTripped && value < Release);
    }

    /// <summary>The values that leave its output as it is. A level is left out by taking the next double beside it.</summary>
    public Interval QuietRange(bool isTripped)
    {
        if (Above)
        {
            var lowest = isTripped ? Math.Min(Trip, Math.BitIncrement(Release)) : double.NegativeInfinity;
            var highest = isTripped ? double.PositiveInfinity : Math.BitDecrement(Trip);
            return new Interval(lowest, highest);
        }
        else
        {
            var lowest = isTripped ? double.NegativeInfinity : Math.BitIncrement(Trip);
            var highest = isTripped ? Math.Max(Trip, Math.BitDecrement(Release)) : double.PositiveInfinity;
            return new Interval(lowest, highest);
        }
    }

    /// <summary>A level with its unit: <c>4.5 V</c>.</summary>
    public string FormatLevel(double level)
    {
        var dimension = Pin switch
        {
            SensedPin.Junction => Dimension.Celsius,
            SensedPin.RtPin or SensedPin.IsetPin => Dimension.Ohms,
            _ => Dimension.Volts,
        };
        return Engineering.Format(level, dimension);
    }
}
