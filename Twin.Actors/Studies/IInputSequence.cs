using Twin.Actors.Units;

namespace Twin.Actors.Studies;

/// <summary>A run of input changes too long to hold at once, such as a capture from an instrument.</summary>
internal interface IInputSequence
{
    /// <summary>What its user should know: readings that were passed over, or a time base that is in doubt.</summary>
    IReadOnlyList<string> Warnings => [];

    /// <summary>Its commands in order of time, the first at <paramref name="startNs"/>. Each call reads it afresh.</summary>
    IEnumerable<TimedCommand> ReadCommands(long startNs);
}
