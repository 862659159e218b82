namespace Twin.Actors.Chips;

/// <summary>Where one unit's constants lie within their limits: all at one corner, or drawn from a seed.</summary>
internal readonly record struct Variation(Limit Corner, ulong? Seed)
{
    public static Variation Typical => At(Limit.Typ);

    public static Variation At(Limit corner) => new(corner, null);

    public static Variation Drawn(ulong seed) => new(Limit.Typ, seed);

    /// <summary>A seed for one member of a population, so that it can be made again by itself.</summary>
    public static ulong SeedFor(ulong seed, string member)
    {
        // FNV-1a, then SplitMix64's finaliser: string.GetHashCode differs from one process to the next.
        var hash = 14695981039346656037UL ^ (seed * 0x9E3779B97F4A7C15UL);
        foreach (var letter in member)
        {
            hash = (hash ^ letter) * 1099511628211UL;
        }

        hash = (hash ^ (hash >> 30)) * 0xBF58476D1CE4E5B9UL;
        hash = (hash ^ (hash >> 27)) * 0x94D049BB133111EBUL;
        return hash ^ (hash >> 31);
    }

    public double Of(Constant constant) =>
        constant.Min == constant.Max
            ? constant.Typ
            : Between(constant.Min, constant.Typ, constant.Max, constant.TiedTo ?? constant.Path);

    /// <summary>
    /// A draw is uniform on each side of the typical value, which is its median. It depends on the seed and the name alone.
    /// </summary>
    public double Between(double min, double typ, double max, string name)
    {
        var place = Seed is { } seed ? ((SeedFor(seed, name) >> 11) / (double)(1UL << 52)) - 1 : (int)Corner - 1;
        return place switch
        {
            -1 => min,
            1 => max,
            _ => typ + (place * (place < 0 ? typ - min : max - typ)),
        };
    }
}
