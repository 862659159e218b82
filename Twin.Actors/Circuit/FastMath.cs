using System.Runtime.CompilerServices;

namespace Twin.Actors.Circuit;

/// <summary>Arithmetic for the switching cycle, where the checks that <see cref="Math"/> makes cost too much.</summary>
internal static class FastMath
{
    /// <summary>As Math.Clamp, without checking the bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Clamp(double value, double low, double high)
    {
        if (value < low)
        {
            return low;
        }

        return value > high ? high : value;
    }
}
