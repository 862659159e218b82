namespace Twin.Actors.Mirrors.Trends;

/// <summary>Fits the present rate of one voltage, apart from steps, odd days, an earlier rate and the weather.</summary>
/// <param name="voltsPerCelsius">How much the voltage may follow the temperature beyond what the twin has taken out.</param>
/// <param name="leastVolts">A creep is not certain until it has come this far.</param>
internal sealed class CreepFitter(ImmutableArray<TrendPeriod> periods, double voltsPerCelsius, double leastVolts)
{
    private const int MinPeriods = 7;
    private const int MinDegreesOfFreedom = 4;
    private const int MaxTerms = 8;
    private const int PeriodsLostToJump = 3;

    /// <summary>Assumed: how far full load may warm the LEDs beyond what the board says.</summary>
    private const double FullLoadCelsius = 30;

    /// <summary>Assumed: the share of the doubt about a temperature's effect that is left once it has been fitted.</summary>
    private const double FittedDoubtShare = 0.25;

    /// <summary>Assumed: one fit is clearly better than another if it leaves a variance so many times smaller.</summary>
    private const double BendVarianceGain = 1.5;

    // Assumed, in standard errors: what makes a term or a rate certain, and how wide a rate's range is.
    private const double CertainSigmas = 5;
    private const double RangeSigmas = 3;

    /// <summary>Returns null if the last period lacks the voltage, or too few have it.</summary>
    public Creep? Fit(Func<TrendPeriod, double?> readVolts)
    {
        var known = periods.Where(period => readVolts(period) is not null).ToList();
        if (known.Count < MinPeriods || readVolts(periods[^1]) is not { } lastVolts)
        {
            return null;
        }

        double[] days = [.. known.Select(period => period.Day - known[^1].Day)];
        double[] ambient = [.. known.Select(period => period.Ambient)];
        double[] warming = [.. known.Select(period => period.Load * FullLoadCelsius)];
        var steps = days[1..].Select(from => Array.ConvertAll(days, day => day >= from ? 1.0 : 0)).ToList();
        var oddDays = days.Select(odd => Array.ConvertAll(days, day => day == odd ? 1.0 : 0));
        double[][] plainTerms = [ambient, warming, .. steps, .. oddDays];

        // A bend gives the time before it a slope of its own, and so leaves the fit's slope to the time since.
        var bends = days[1..^(MinPeriods - 1)].ToDictionary(bend => Array.ConvertAll(days, day => Math.Min(0, day - bend)));

        double[] volts = [.. known.Select(period => readVolts(period) ?? 0)];
        int[] weights = [.. known.Select(period => period.Days)];
        var fit = new LineFit(days, volts, weights);
        var added = AddCertainTerms(fit, [.. plainTerms, .. bends.Keys]);
        if (added.Exists(bends.ContainsKey))
        {
            // A bend can be the best first guess at a recent step, so it stays only if it does clearly better in the end.
            var unbent = new LineFit(days, volts, weights);
            var unbentTerms = AddCertainTerms(unbent, plainTerms);
            var isAsGood = unbent.Variance < BendVarianceGain * fit.Variance && unbentTerms.Count <= added.Count + 1;
            var isBetter = BendVarianceGain * unbent.Variance < fit.Variance;
            var lastBend = Array.IndexOf(days, added.Max(term => bends.GetValueOrDefault(term, days[0])));
            var jumps = added.Except([ambient, warming, .. bends.Keys]);
            if (isAsGood || isBetter || IsTooBroken(jumps, lastBend, days.Length))
            {
                fit = unbent;
                added = unbentTerms;
            }
        }

        var spanDays = -added.Select(term => bends.GetValueOrDefault(term, days[0])).Append(days[0]).Max();

        // While the temperature itself has a trend, as in spring, a wrong tempco looks like a creep.
        var weatherPerDay = 0.0;
        foreach (var celsius in new[] { ambient, warming })
        {
            var doubt = added.Contains(celsius) ? FittedDoubtShare : 1;
            weatherPerDay += doubt * voltsPerCelsius * Math.Abs(GetPlainSlope(known, celsius, spanDays));
        }

        var perDay = fit.Slope;
        var error = (Widen(RangeSigmas, fit) * fit.SlopeError) + weatherPerDay;
        var creep = new Creep(lastVolts - fit.LastResidual, error * spanDays / 2, perDay, error, IsCertain: false);
        var ownPerDay = Math.Abs(perDay) - weatherPerDay;
        if (ownPerDay * spanDays < leastVolts || ownPerDay < Widen(CertainSigmas, fit) * fit.SlopeError)
        {
            return creep;
        }

        // A step that is too small to be certain still tilts a line, so the slope must outlast the likeliest one.
        var likeliestStep = steps.MaxBy(fit.Score);
        if (likeliestStep is not null && fit.Score(likeliestStep) > 0)
        {
            fit.Add(likeliestStep);
        }

        return creep with { IsCertain = (Math.Sign(perDay) * fit.Slope) - weatherPerDay > RangeSigmas * fit.SlopeError };
    }

    /// <summary>A fit to few points knows its own error badly. This widens a bound about as Student's t does.</summary>
    private static double Widen(double sigmas, LineFit fit) => sigmas * (1 + (sigmas / fit.DegreesOfFreedom));

    /// <summary>Whether steps and odd days leave too little of the time since a bend to give a slope.</summary>
    private static bool IsTooBroken(IEnumerable<double[]> jumps, int bendIndex, int periodCount)
    {
        var jumpsSince = jumps.Count(jump => jump.Skip(bendIndex).Distinct().Count() > 1);
        return periodCount - bendIndex - (PeriodsLostToJump * jumpsSince) < MinPeriods;
    }

    private static double GetPlainSlope(List<TrendPeriod> known, double[] values, double spanDays)
    {
        var first = known.FindIndex(period => known[^1].Day - period.Day <= spanDays);
        var recent = known[first..];
        double[] days = [.. recent.Select(period => period.Day - known[^1].Day)];
        return new LineFit(days, values[first..], recent.Select(period => period.Days)).Slope;
    }

    private static List<double[]> AddCertainTerms(LineFit fit, double[][] candidates)
    {
        var added = new List<double[]>();
        while (added.Count < MaxTerms && fit.DegreesOfFreedom > MinDegreesOfFreedom)
        {
            var best = candidates.MaxBy(fit.Score);
            if (best is null || fit.Score(best) < Widen(CertainSigmas, fit))
            {
                break;
            }

            fit.Add(best);
            added.Add(best);
        }

        return added;
    }
}
