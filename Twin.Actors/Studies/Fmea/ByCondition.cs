using System.Text.Json.Serialization;

namespace Twin.Actors.Studies.Fmea;

/// <summary>What the board is doing when it meets a fault.</summary>
[JsonConverter(typeof(WireNameConverter<FmeaCondition>))]
internal enum FmeaCondition
{
    /// <summary>It is warm, at full duty.</summary>
    Running,

    /// <summary>It starts at full duty with the fault already there.</summary>
    [JsonStringEnumMemberName("power_up")]
    PowerUp,

    /// <summary>It started at full duty, and has since been dimmed to its <c>min_duty</c>.</summary>
    Dimmed,
}

/// <summary>One value for each <see cref="FmeaCondition"/>.</summary>
internal sealed record ByCondition<T>(T Running, T PowerUp, T Dimmed)
{
    public T this[FmeaCondition condition] => condition switch
    {
        FmeaCondition.Running => Running,
        FmeaCondition.PowerUp => PowerUp,
        _ => Dimmed,
    };
}
