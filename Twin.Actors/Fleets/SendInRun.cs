namespace Twin.Actors.Fleets;

/// <summary>
/// One of several commands that are sent to a unit without waiting for their answers. It is taken only straight after the one
/// before it, so that none overtakes a command that was lost on its way.
/// </summary>
internal sealed record SendInRun(string Unit, UnitCommand Command, PlaceInRun Place) : UnitMessage(Unit);

/// <summary>Where a command stands in its run.</summary>
/// <param name="Run">A random number that the run's commands share.</param>
/// <param name="Index">From 0.</param>
internal sealed record PlaceInRun(long Run, int Index);
