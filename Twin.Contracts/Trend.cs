namespace Twin.Contracts;

/// <summary>A slow creep of a real unit's forward voltage, with temperature and duty taken out.</summary>
/// <param name="Signal">The signal that the creep moves towards a protection: <c>channels.3.vpin</c> or <c>vout</c>.</param>
/// <param name="PerDay">How fast that signal moves, in volts a day.</param>
public sealed record Trend(string Signal, double PerDay)
{
    /// <summary>The string that creeps. Null if the strings creep together, or the unit reports no pin.</summary>
    public int? Channel { get; init; }

    /// <summary>How fast the whole string's forward voltage moves, in volts a day.</summary>
    public double VfPerDay { get; init; }

    /// <summary>Null if the creep leads to no protection.</summary>
    public TrendReach? Reaches { get; init; }
}

/// <summary>When a trend reaches a protection's level. The range covers the level's limits and the fit's error.</summary>
public sealed record TrendReach(Protection Protection, DateTime Earliest, DateTime Latest);
