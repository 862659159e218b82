using Twin.Actors.Chips;

namespace Twin.Host.Formats.Alarms;

/// <summary>A value in a state, with the name that a message gives it.</summary>
internal readonly record struct AlarmReading(string Name, double Value);

/// <summary>A signal of a state that a rule can watch.</summary>
/// <param name="Read">Gives nothing for a state that lacks the signal, and one reading for each channel of a wildcard.</param>
internal sealed record AlarmSignal(string Name, Dimension Dimension, Func<UnitState, IEnumerable<AlarmReading>> Read)
{
    /// <summary>The words of a flag, whose reading is 0 or 1.</summary>
    public static ImmutableArray<string> FlagWords { get; } = ["false", "true"];

    /// <summary>For a signal that is a word, not a number: all its words. A reading is an index into them.</summary>
    public ImmutableArray<string> Words { get; init; } = [];

    public bool IsFlag => Words == FlagWords;
}
