using Twin.Host.Storage;

namespace Twin.Host.History;

/// <summary>A unit's signals over time, by their names. A step in which nothing was measured has no point.</summary>
/// <param name="Step">The span of one point, in seconds.</param>
internal sealed record UnitHistory(
    DateTime From, DateTime To, double Step, IReadOnlyDictionary<string, ImmutableArray<HistoryPoint>> Signals);

/// <summary>One signal during one step, in SI units and °C. A FAIL pin is 1 when asserted.</summary>
/// <param name="Time">The start of the step.</param>
/// <param name="Expected">The mean of what a real unit's twin expected.</param>
/// <param name="Low">The lower end of the band in which a reading agreed with the twin; null where none was judged.</param>
/// <param name="High">The band's upper end.</param>
internal sealed record HistoryPoint(
    DateTime Time, double Min, double Mean, double Max, double? Expected, double? Low, double? High)
{
    public static HistoryPoint FromBucket(Bucket bucket) => new(
        JournalSchema.FromUnixMicroseconds(bucket.StartUs),
        Widen(bucket.Min),
        Widen(bucket.Mean),
        Widen(bucket.Max),
        WidenIfKnown(bucket.Expected),
        WidenIfKnown(bucket.Low),
        WidenIfKnown(bucket.High));

    /// <summary>A decimal keeps only a float's seven digits, so 23.4 does not come back as 23.399999618530273.</summary>
    private static double Widen(float value) => (double)(decimal)value;

    private static double? WidenIfKnown(float value) => float.IsFinite(value) ? Widen(value) : null;
}
