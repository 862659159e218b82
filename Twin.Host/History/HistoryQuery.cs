using Twin.Host.Storage;

namespace Twin.Host.History;

/// <summary>Which part of a unit's history is wanted. Both ends count.</summary>
/// <param name="Signals">Null for every signal.</param>
/// <param name="Step">The span of one point. Spans are counted from 1970, so a point's time may be before the start.</param>
internal sealed record HistoryQuery(DateTime From, DateTime To, TimeSpan Step, IReadOnlySet<string>? Signals = null)
{
    public const int DefaultMaxPoints = 1000;
    public const int MaxSteps = 1_000_000;

    private static readonly TimeSpan[] RoundSteps =
    [
        .. ((int[])[1, 2, 5, 10, 20, 50, 100, 200, 500]).Select(count => TimeSpan.FromMilliseconds(count)),
        .. ((int[])[1, 2, 5, 10, 15, 30]).Select(count => TimeSpan.FromSeconds(count)),
        .. ((int[])[1, 2, 5, 10, 15, 30]).Select(count => TimeSpan.FromMinutes(count)),
        .. ((int[])[1, 2, 3, 6, 12]).Select(count => TimeSpan.FromHours(count)),
    ];

    public long FromUs => JournalSchema.ToUnixMicroseconds(From);

    public long ToUs => JournalSchema.ToUnixMicroseconds(To);

    public long StepUs => Step.Ticks / TimeSpan.TicksPerMicrosecond;

    /// <summary>A query with the default step.</summary>
    public static HistoryQuery Between(DateTime from, DateTime to) => new(from, to, ChooseStep(to - from));

    /// <summary>The shortest round step that gives at most <see cref="DefaultMaxPoints"/> points.</summary>
    public static TimeSpan ChooseStep(TimeSpan range)
    {
        // A range can begin and end in the middle of a step, which makes one point more.
        var shortest = range / (DefaultMaxPoints - 1);
        var wholeDays = TimeSpan.FromDays(Math.Ceiling(shortest.TotalDays));
        return RoundSteps.FirstOrDefault(step => step >= shortest, wholeDays);
    }
}
