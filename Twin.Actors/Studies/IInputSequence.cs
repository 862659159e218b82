using Twin.Actors.Units;

namespace Twin.Actors.Studies;

/// <summary>A run of input changes too long to hold at once, such as a capture from an instrument.</summary>
internal interface IInputSequence
{
    /// <summary>Its commands in order of time, the first at <paramref name="startNs"/>. Each call reads it afresh.</summary>
    IEnumerable<TimedCommand> ReadCommands(long startNs);
}
