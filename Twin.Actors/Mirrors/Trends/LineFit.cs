namespace Twin.Actors.Mirrors.Trends;

/// <summary>
/// A weighted least-squares fit of values on time, to which further terms can be added one by one. Each term is projected out
/// of the values, the times and the other terms (Gram-Schmidt), so that what is left is a fit on time alone.
/// </summary>
internal sealed class LineFit
{
    /// <summary>A term with less than this left of its square is already explained by the others.</summary>
    private const double NegligibleSquare = 1e-9;

    /// <summary>Assumed: no mean is known better than to 0.1 mV, so that values without noise divide by no zero.</summary>
    private const double LeastVariance = 1e-8;

    private readonly double[] rootWeights;
    private readonly double[] times;
    private readonly double[] values;

    /// <summary>The terms that were added, each at right angles to the others.</summary>
    private readonly List<double[]> terms = [];

    public LineFit(double[] days, double[] volts, IEnumerable<int> weights)
    {
        rootWeights = [.. weights.Select(weight => Math.Sqrt(weight))];
        times = Isolate(days);
        values = Isolate(volts);
        Add(Array.ConvertAll(rootWeights, _ => 1.0));
    }

    public int DegreesOfFreedom => values.Length - terms.Count - 1;

    public double Slope => Dot(times, values) / Dot(times, times);

    /// <summary>Of the residuals, for a weight of 1.</summary>
    public double Variance => GetVariance(SumSquaredResiduals(), DegreesOfFreedom);

    /// <summary>The standard error of <see cref="Slope"/>.</summary>
    public double SlopeError => Math.Sqrt(Variance / Dot(times, times));

    /// <summary>The last value less the fit's.</summary>
    public double LastResidual => (values[^1] - (Slope * times[^1])) / rootWeights[^1];

    /// <summary>By how many standard errors a term's coefficient would differ from zero, if it were added.</summary>
    public double Score(double[] term)
    {
        var rest = Isolate(term);
        RemoveShare(rest, times);
        var square = Dot(rest, rest);
        if (square < NegligibleSquare)
        {
            return 0;
        }

        var explained = Math.Pow(Dot(rest, values), 2) / square;
        return Math.Sqrt(explained / GetVariance(SumSquaredResiduals() - explained, DegreesOfFreedom - 1));
    }

    /// <param name="term">One whose <see cref="Score"/> is above zero.</param>
    public void Add(double[] term)
    {
        var rest = Isolate(term);
        RemoveShare(times, rest);
        RemoveShare(values, rest);
        terms.Add(rest);
    }

    private static double GetVariance(double squares, int degreesOfFreedom) =>
        Math.Max(LeastVariance, squares / degreesOfFreedom);

    private static double Dot(double[] one, double[] other)
    {
        double sum = 0;
        for (var index = 0; index < one.Length; index++)
        {
            sum += one[index] * other[index];
        }

        return sum;
    }

    private static void RemoveShare(double[] column, double[] direction)
    {
        var share = Dot(column, direction) / Dot(direction, direction);
        for (var index = 0; index < column.Length; index++)
        {
            column[index] -= share * direction[index];
        }
    }

    private double SumSquaredResiduals() => Dot(values, values) - (Slope * Dot(times, values));

    /// <summary>A column, weighted, less what the added terms explain of it.</summary>
    private double[] Isolate(double[] column)
    {
        var rest = new double[column.Length];
        for (var index = 0; index < rest.Length; index++)
        {
            rest[index] = column[index] * rootWeights[index];
        }

        foreach (var term in terms)
        {
            RemoveShare(rest, term);
        }

        return rest;
    }
}
