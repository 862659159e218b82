namespace Twin.Actors.Chips;

/// <summary>Where one unit's constants lie within their limits: all at one corner, or drawn from a seed.</summary>
/// <param name="Corner">Applies only when there is no seed.</param>
internal readonly record struct Variation(Limit Corner, ulong? Seed)
{
    private const ulong FnvOffsetBasis = 14695981039346656037UL;
    private const ulong FnvPrime = 1099511628211UL;

    /// <summary>2^64 divided by the golden ratio. Multiplying by it spreads neighbouring seeds far apart.</summary>
    private const ulong GoldenGamma = 0x9E3779B97F4A7C15UL;

    public static Variation Typical => AtCorner(Limit.Typ);

    /// <summary>Every constant at the same limit.</summary>
    public static Variation AtCorner(Limit corner) => new(corner, null);

    /// <summary>Each constant drawn by itself from within its limits.</summary>
    public static Variation FromSeed(ulong seed) => new(Limit.Typ, seed);

    /// <summary>A seed for one member of a population, so that it can be made again without the others.</summary>
    public static ulong DeriveSeed(ulong seed, string member)
    {
        // FNV-1a, because string.GetHashCode differs from one process to the next.
        var hash = FnvOffsetBasis ^ (seed * GoldenGamma);
        foreach (var letter in member)
        {
            hash = (hash ^ letter) * FnvPrime;
        }

        // SplitMix64's finaliser makes every bit of the result depend on every bit of the hash.
        hash = (hash ^ (hash >> 30)) * 0xBF58476D1CE4E5B9UL;
        hash = (hash ^ (hash >> 27)) * 0x94D049BB133111EBUL;
        return hash ^ (hash >> 31);
    }

    /// <summary>The value that a constant has in this unit.</summary>
    public double GetValue(Constant constant)
    {
        if (constant.Min == constant.Max)
        {
            return constant.Typ;
        }

        return GetValueWithin(constant.Min, constant.Typ, constant.Max, constant.TiedTo ?? constant.Path);
    }

    /// <summary>
    /// The value that a named quantity has in this unit. A draw is uniform on each side of the typical value, which is its
    /// median. It depends only on the seed and the name.
    /// </summary>
    public double GetValueWithin(double min, double typ, double max, string name)
    {
        var position = GetPosition(name);

        // The limits are returned as they are, because typ + (max - typ) may be rounded to something else.
        if (position == -1)
        {
            return min;
        }

        if (position == 1)
        {
            return max;
        }

        var distanceToLimit = position < 0 ? typ - min : max - typ;
        return typ + (position * distanceToLimit);
    }

    /// <summary>Where the quantity lies: -1 is its minimum, 0 its typical value and 1 its maximum.</summary>
    private double GetPosition(string name)
    {
        if (Seed is not { } seed)
        {
            return Corner - Limit.Typ;
        }

        // A double holds 53 bits exactly. Divided by 2^52, they are uniform from 0 up to 2.
        var top53Bits = DeriveSeed(seed, name) >> 11;
        return (top53Bits / (double)(1UL << 52)) - 1;
    }
}
