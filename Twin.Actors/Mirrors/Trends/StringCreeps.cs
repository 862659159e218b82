using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors.Trends;

/// <summary>
/// How a unit's strings creep. The difference of two pins is free of the weather and of VOUT's noise, so each string is fitted
/// against a reference string, and only that one against the twin.
/// </summary>
/// <param name="Common">The reference string less the twin's. Null if the unit reports no VOUT.</param>
/// <param name="Own">By channel: each string that reports its pin, less the reference string.</param>
internal sealed record StringCreeps(ImmutableArray<TrendPeriod> Periods, Creep? Common, IReadOnlyDictionary<int, Creep> Own)
{
    /// <summary>Assumed: white LEDs lose at least this much for each °C, whatever the board says.</summary>
    private const double LeastTempcoVolts = 0.002;

    // Assumed: how far the true tempco may be from the board's, and one string's from another's, as shares of the board's.
    private const double CommonTempcoShare = 1.25;
    private const double OwnTempcoShare = 0.15;

    // Assumed: the least creep that is reported, for all strings as a share of their voltage, and for one in volts.
    private const double LeastCommonShare = 0.005;
    private const double LeastOwnVolts = 0.05;

    /// <summary>Assumed: how far the seasons may move the daily mean of an ambient that is not reported.</summary>
    private const double SeasonCelsius = 40;

    public static StringCreeps Fit(BoardModel model, ImmutableArray<TrendPeriod> periods, bool knowsAmbient)
    {
        var leds = model.Board.Leds;
        var voltsPerCelsius = leds.Series * Math.Max(LeastTempcoVolts, Math.Abs(leds.Tempco));
        var seasonVolts = Math.Max(voltsPerCelsius * SeasonCelsius, Tolerances.ForBoard(model).UnknownAmbientVolts);
        var unseenVolts = knowsAmbient ? 0 : seasonVolts;
        var leastCommonVolts = (LeastCommonShare * leds.Series * leds.Vf) + ((1 + CommonTempcoShare) * unseenVolts);
        var common = new CreepFitter(periods, CommonTempcoShare * voltsPerCelsius, leastCommonVolts);
        var own = new CreepFitter(periods, OwnTempcoShare * voltsPerCelsius, LeastOwnVolts + (OwnTempcoShare * unseenVolts));

        var last = periods[^1];
        var channels = Enumerable.Range(1, model.EnabledChannels).Where(channel => last.Volts[channel] is not null).ToList();
        Creep? FitCommon(int channel) => common.Fit(period => period.Volts[TrendPeriod.VoutIndex] - period.Volts[channel]);

        var againstFirst = channels.Count == 0 ? [] : FitAgainst(own, channels, channels[0]);
        if (againstFirst.Count == 0)
        {
            return new StringCreeps(periods, common.Fit(period => period.Volts[TrendPeriod.VoutIndex]), againstFirst);
        }

        // The reference is the string with the median rate. Of two such, it is the steadier against the twin, or else the one
        // that rises, so that the string whose pin moves is named.
        var byRate = againstFirst.Keys.OrderBy(channel => againstFirst[channel].FittedPerDay).ToList();
        int[] medians = [byRate[byRate.Count / 2], byRate[(byRate.Count - 1) / 2]];
        var reference = medians.MinBy(channel => Math.Abs(FitCommon(channel)?.FittedPerDay ?? 0));
        var againstReference = reference == channels[0] ? againstFirst : FitAgainst(own, channels, reference);
        return new StringCreeps(periods, FitCommon(reference), againstReference);
    }

    /// <summary>All strings hang from VOUT, so one that needs more than the reference has that much less on its pin.</summary>
    private static Dictionary<int, Creep> FitAgainst(CreepFitter fitter, List<int> channels, int reference)
    {
        var creeps = new Dictionary<int, Creep>();
        foreach (var channel in channels)
        {
            if (fitter.Fit(period => period.Volts[reference] - period.Volts[channel]) is { } creep)
            {
                creeps[channel] = creep;
            }
        }

        return creeps;
    }
}
