using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors;

// A mirror takes a TelemetrySample that TelemetryRules has passed, FellSilent and Reflect. It tells its parent one
// MirrorUpdate when it starts, one for each of these messages, in order, and one whenever a diagnosis changes.

/// <summary>The real unit that a mirror stands for.</summary>
/// <param name="Unit">Its id, which comes back on every update.</param>
/// <param name="Inputs">What is taken for the inputs that it does not report.</param>
/// <param name="Seq">That of its last stored event.</param>
/// <param name="Checkpoint">The last one stored. One that was made for another board is passed over.</param>
internal sealed record MirrorSetup(
    string Unit, BoardModel Model, Inputs Inputs, long Seq = 0, MirrorCheckpoint? Checkpoint = null);

/// <summary>The unit has not reported for too long. A mirror that is offline already raises nothing.</summary>
/// <param name="Now">The wall time for the <c>offline</c> event.</param>
internal sealed record TelemetryTimedOut(DateTime Now);

/// <summary>Asks for an update though nothing has happened, with a checkpoint.</summary>
internal sealed record GetMirrorState;

/// <summary>
/// What happened, and how things stand. Events and state have <c>Seq</c>, <c>T</c> and <c>Time</c>, but no id or labels.
/// </summary>
/// <param name="Checkpoint">Given with every event, and when something else is worth storing; null for a routine sample.</param>
internal sealed record MirrorUpdate(
    string Unit, UpdateCause Cause, ImmutableArray<UnitEvent> Events, UnitState State, MirrorCheckpoint? Checkpoint);

internal enum UpdateCause
{
    Opened,

    /// <summary>A sample newer than all before it.</summary>
    Sample,

    /// <summary>A late or repeated sample. It changed nothing, and is no sign of life.</summary>
    StaleSample,
    Silence,
    Reflected,
    Diagnosis,
}
