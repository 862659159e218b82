using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors.Trends;

/// <summary>
/// Carries each creep on in a straight line to the first protection that it meets. The loop holds the pin of the string that
/// needs most, so VOUT = that string + the regulation voltage, and any pin = VOUT - its own string.
/// </summary>
internal sealed class TrendForecast(BoardModel model, StringCreeps creeps)
{
    private const double MostDays = 100 * 365;
    private const int RateDigits = 3;

    private readonly TrendPeriod last = creeps.Periods[^1];

    /// <summary>With no VOUT, the reference string is the twin's, within the board's tolerance.</summary>
    private readonly Creep common = creeps.Common ?? (Creep.None with { VoltsError = Tolerances.ForBoard(model).StringVolts });

    /// <summary>The lowest pin, if that can be the one that is held. With no pins, the common creep holds this voltage.</summary>
    private double RegulationVolts => creeps.Own.Count == 0
        ? 0
        : Math.Min(model.Chip.Drivers.Regulation.Max, creeps.Own.Keys.Min(channel => last.Volts[channel] ?? 0));

    /// <summary>VOUT over the OVP pin's voltage.</summary>
    private double OvpRatio => 1 + (model.GetPartValue(Part.ROvpTop) / model.GetPartValue(Part.ROvpBottom)) ?? 1;

    /// <summary>A trend for each string that creeps by itself, and one if they creep together; the most urgent first.</summary>
    public static ImmutableArray<Trend> List(BoardModel model, StringCreeps creeps) =>
        [.. new TrendForecast(model, creeps).ListUnordered().OrderBy(trend => trend.Reaches?.Earliest ?? DateTime.MaxValue)];

    private static double RoundRate(double perDay) => Engineering.RoundToSignificantDigits(perDay, RateDigits);

    /// <summary>A log's dates may be so wrong that the range would pass the calendar's end.</summary>
    private static DateTime ToDate(double day) =>
        DateTime.UnixEpoch.AddDays(Math.Min(day, (DateTime.MaxValue - DateTime.UnixEpoch).Days));

    /// <summary>The days in which a gap closes.</summary>
    private static double CountDays(double gapVolts, double perDay) =>
        perDay > 0 ? Math.Clamp(gapVolts / perDay, 0, MostDays) : MostDays;

    private IEnumerable<Trend> ListUnordered()
    {
        foreach (var (channel, own) in creeps.Own.Where(pair => pair.Value.IsCertain))
        {
            var approaches = new List<Approach?> { ApproachOvp(own) };
            foreach (var (otherChannel, other) in creeps.Own)
            {
                // A falling string lifts its own pin, and a rising one the others'.
                var lifted = own.PerDay < 0 ? channel : otherChannel;
                approaches.Add(ApproachLedShort(lifted, leader: own.PerDay < 0 ? other : own));
            }

            var first = approaches.OfType<Approach>().MinBy(approach => approach.TypicalDays);
            var vfPerDay = common.PerDay + own.PerDay;
            var harmless = own.PerDay < 0
                ? new Trend(MeasuredSignal.Vpin(channel).Name, RoundRate(-own.PerDay))
                : new Trend(MeasuredSignal.Vout.Name, RoundRate(vfPerDay));
            yield return (first?.Trend ?? harmless) with { Channel = channel, VfPerDay = RoundRate(vfPerDay) };
        }

        if (common.IsCertain)
        {
            var highest = creeps.Own.Values.Where(own => !own.IsCertain).MaxBy(own => own.Volts) ?? Creep.None;
            var trend = ApproachOvp(highest)?.Trend ?? new Trend(MeasuredSignal.Vout.Name, RoundRate(common.PerDay));
            yield return trend with { VfPerDay = RoundRate(common.PerDay) };
        }
    }

    /// <summary>VOUT while this string needs most, on the coldest of the remembered days.</summary>
    private double GetVout(Creep own) =>
        RegulationVolts + creeps.Periods.Max(period => period.TwinVolts) + common.Volts + own.Volts;

    private Approach? ApproachOvp(Creep own)
    {
        var perDay = common.PerDay + own.PerDay;
        if (perDay <= 0 || model.Chip.FindThreshold(Protection.Ovp, SensedPin.OvpPin) is not { } threshold)
        {
            return null;
        }

        // The level may be reached in summer, when the strings need less.
        var seasonVolts = creeps.Periods.Max(period => period.TwinVolts) - creeps.Periods.Min(period => period.TwinVolts);
        var vout = new Creep(
            GetVout(own) - (seasonVolts / 2),
            common.VoltsError + own.VoltsError + (seasonVolts / 2),
            perDay,
            common.PerDayError + own.PerDayError,
            IsCertain: true);
        return Extend(MeasuredSignal.Vout, vout, Protection.Ovp, threshold, OvpRatio);
    }

    /// <param name="leader">The string that needs most by then.</param>
    private Approach? ApproachLedShort(int channel, Creep leader)
    {
        var own = creeps.Own[channel];
        var perDay = leader.PerDay - own.PerDay;
        var isStrappedOff = model.Chip.FindRule(Protection.LedShort)?.UnlessStrap is { } strap && model.IsStrapHigh(strap);
        if (perDay <= 0 || isStrappedOff || model.Chip.FindThreshold(Protection.LedShort, SensedPin.LedPin) is not { } threshold)
        {
            return null;
        }

        var pin = new Creep(
            RegulationVolts + leader.Volts - own.Volts,
            leader.VoltsError + own.VoltsError,
            perDay,
            leader.PerDayError + own.PerDayError,
            IsCertain: true);
        var approach = Extend(MeasuredSignal.Vpin(channel), pin, Protection.LedShort, threshold, ratio: 1);

        // Some chips look for a short only while VOUT is well under OVP.
        var voutThen = GetVout(leader) + ((common.PerDay + leader.PerDay) * approach.TypicalDays);
        var blindFrom = model.Chip.FindThreshold(Protection.LedShort, SensedPin.OvpPin)?.TripLevel(Variation.Typical);
        return voutThen > blindFrom * OvpRatio ? null : approach;
    }

    /// <param name="ratio">The signal's voltage over that of the comparator's pin.</param>
    private Approach Extend(MeasuredSignal signal, Creep creep, Protection protection, Threshold threshold, double ratio)
    {
        double GetGap(Limit limit) => (ratio * threshold.TripLevel(Variation.AtCorner(limit))) - creep.Volts;

        var fewestDays = CountDays(GetGap(Limit.Min) - creep.VoltsError, creep.PerDay + creep.PerDayError);
        var mostDays = CountDays(GetGap(Limit.Max) + creep.VoltsError, creep.PerDay - creep.PerDayError);
        var reach = new TrendReach(
            protection, ToDate(Math.Floor(last.Day + fewestDays)), ToDate(Math.Ceiling(last.Day + mostDays)));
        var trend = new Trend(signal.Name, RoundRate(creep.PerDay)) { Reaches = reach };
        return new Approach(trend, CountDays(GetGap(Limit.Typ), creep.PerDay));
    }

    /// <summary>A signal on its way to a protection, with the days that a typical chip has left.</summary>
    private sealed record Approach(Trend Trend, double TypicalDays);
}
