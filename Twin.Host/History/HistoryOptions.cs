namespace Twin.Host.History;

/// <summary>Whether real units' readings are stored, and for how long.</summary>
internal sealed record HistoryOptions
{
    /// <summary>After this, a minute's min, mean and max give way to the hour's.</summary>
    public static TimeSpan MinutesKeptFor { get; } = TimeSpan.FromDays(14);

    public bool IsEnabled { get; init; } = true;

    /// <summary>How long anything is kept. Null keeps the hours, and the samples round each incident, for ever.</summary>
    public TimeSpan? Retention { get; init; } = TimeSpan.FromDays(400);

    /// <summary>How long every sample is kept whole.</summary>
    public TimeSpan SamplesKeptFor { get; init; } = TimeSpan.FromDays(1);
}
