using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Readers.Boards;

/// <summary>Reads a board's <c>supply</c> or <c>ambient</c>: some of <c>{ min, nominal, max }</c>, or one value.</summary>
internal static class EnvelopeReader
{
    /// <summary>From the lowest to the highest.</summary>
    private static readonly string[] Keys = ["min", "nominal", "max"];

    public static Envelope Read(DocumentNode? node, QuantityRange range, Envelope defaults)
    {
        if (node is null)
        {
            return defaults;
        }

        if (node is Scalar)
        {
            var value = node.ReadQuantity(range);
            return new Envelope(value, value, value);
        }

        var map = node.AsMappingWithKeys(Keys);
        var values = Array.ConvertAll(Keys, key => map[key]?.ReadQuantity(range));
        FitInheritedValues(map, values);

        var givenMin = values[0];
        var givenMax = values[2];
        var defaultNominal = Math.Min(Math.Max(defaults.Nominal, givenMin ?? range.Min), givenMax ?? range.Max);
        var nominal = values[1] ?? defaultNominal;
        var min = givenMin ?? nominal;
        var max = givenMax ?? nominal;
        if (min > nominal || nominal > max)
        {
            throw map.Error($"min, nominal and max must not fall, but they are {min}, {nominal} and {max}");
        }

        return new Envelope(min, nominal, max);
    }

    /// <summary>
    /// A base board's values give way to those written here. So <c>nominal: 24V</c> over a base's 9 to 16 V raises the
    /// maximum too, and is no error.
    /// </summary>
    /// <param name="values">In the order of <see cref="Keys"/>. It is changed in place.</param>
    private static void FitInheritedValues(Mapping map, double?[] values)
    {
        // A merged value keeps the place where it was written.
        bool IsWrittenHere(int index) => map[Keys[index]]?.Place.Parent == map.Place;

        var indexes = Enumerable.Range(0, Keys.Length);
        foreach (var inherited in indexes.Where(index => !IsWrittenHere(index)))
        {
            foreach (var own in indexes.Where(IsWrittenHere))
            {
                var isOutOfOrder = inherited < own ? values[inherited] > values[own] : values[inherited] < values[own];
                if (isOutOfOrder)
                {
                    values[inherited] = values[own];
                }
            }
        }
    }
}
