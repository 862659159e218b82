namespace Twin.Host.History;

/// <summary>
/// One resolution at which readings are stored. New samples are first stored as <see cref="Fresh"/> rows. Compaction then moves
/// each sample into all three other tiers at once, and each tier is deleted at its own age.
/// </summary>
/// <param name="Number">Its value in the <c>tier</c> column.</param>
/// <param name="BucketUs">The span of one bucket; 0 for single samples.</param>
/// <param name="RowUs">The span of one row; 0 for rows of any span.</param>
internal sealed record HistoryTier(int Number, long BucketUs, long RowUs)
{
    private const long MinuteUs = TimeSpan.MicrosecondsPerMinute;
    private const long HourUs = TimeSpan.MicrosecondsPerHour;

    public static HistoryTier Fresh { get; } = new(0, BucketUs: 0, RowUs: 0);

    public static HistoryTier Samples { get; } = new(1, BucketUs: 0, RowUs: 10 * MinuteUs);

    public static HistoryTier Minutes { get; } = new(2, BucketUs: MinuteUs, RowUs: HourUs);

    public static HistoryTier Hours { get; } = new(3, BucketUs: HourUs, RowUs: TimeSpan.MicrosecondsPerDay);

    /// <summary>Where compaction leaves a row that it cannot read. No query reads it.</summary>
    public static HistoryTier SetAside { get; } = new(-1, BucketUs: 0, RowUs: 0);

    /// <summary>The start of the row that holds a moment.</summary>
    public long FindRowStart(long timeUs) => Bucket.FindSpanStart(timeUs, RowUs);
}
