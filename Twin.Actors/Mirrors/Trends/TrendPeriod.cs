namespace Twin.Actors.Mirrors.Trends;

/// <summary>A unit's mean readings over a day, or over several that were merged. It is stored, so its keys must stay.</summary>
/// <param name="Day">The mean time of its samples, in days since 1970.</param>
/// <param name="Days">How many days with samples it holds, which is its weight in a fit.</param>
/// <param name="Load">The duty times the set current, as a share of the design current.</param>
/// <param name="TwinVolts">The highest voltage that the twin's string had, which is at the coldest moment.</param>
/// <param name="Volts">First VOUT less the twin's string, then each channel's pin. Null where there was no reading.</param>
internal sealed record TrendPeriod(
    double Day, int Days, double Ambient, double Load, double TwinVolts, ImmutableArray<double?> Volts)
{
    /// <summary>The place of VOUT in <see cref="Volts"/>. A pin's place is its channel.</summary>
    public const int VoutIndex = 0;

    /// <summary>Keeps the stored text short. A tenth of a millivolt is far under any creep that is reported.</summary>
    public static double Round(double value) => Math.Round(value, 4);

    public TrendPeriod MergeWith(TrendPeriod later)
    {
        var laterShare = (double)later.Days / (Days + later.Days);
        double Mean(double first, double second) => Round(double.Lerp(first, second, laterShare));
        double? MeanIfBoth(double? first, double? second) => first is { } one && second is { } other ? Mean(one, other) : null;

        return new TrendPeriod(
            Mean(Day, later.Day),
            Days + later.Days,
            Mean(Ambient, later.Ambient),
            Mean(Load, later.Load),
            Math.Max(TwinVolts, later.TwinVolts),
            [.. Volts.Zip(later.Volts, MeanIfBoth)]);
    }
}
