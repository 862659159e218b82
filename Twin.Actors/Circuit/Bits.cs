namespace Twin.Actors.Circuit;

/// <summary>Sets held as the bits of one number: a chip's tripped comparators, or its latched channels.</summary>
internal static class Bits
{
    public static bool Has(this ulong bits, int bit) => ((bits >> bit) & 1) != 0;

    public static ulong With(this ulong bits, int bit, bool set) => set ? bits | (1UL << bit) : bits & ~(1UL << bit);
}
