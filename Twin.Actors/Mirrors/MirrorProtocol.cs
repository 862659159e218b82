using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors;

// A MirrorActor takes four messages from its parent: an ArrivedSample that fits the chip, TelemetryDropped, TelemetryTimedOut
// and GetMirrorState. It sends its parent one MirrorUpdate when it starts, one for each of these messages, in order, and one
// whenever a diagnosis changes.

/// <summary>The real unit that a mirror stands for.</summary>
/// <param name="Unit">Its id, which comes back on every update.</param>
/// <param name="Inputs">What is taken for the inputs that it does not report.</param>
/// <param name="Seq">The number of its last stored event.</param>
/// <param name="Checkpoint">The last one stored. One that was made for another board is ignored.</param>
internal sealed record MirrorSetup(
    string Unit, BoardModel Model, Inputs Inputs, long Seq = 0, MirrorCheckpoint? Checkpoint = null)
{
    /// <summary>The silence after which its parent takes it offline.</summary>
    public TimeSpan OfflineAfter { get; init; } = TimeSpan.MaxValue;

    /// <summary>Whether an update is to carry its sample's readings, which only history needs.</summary>
    public bool ListsReadings { get; init; }

    /// <summary>Null if no work is ever to be put off.</summary>
    public ChoreBudget? Chores { get; init; }
}

/// <summary>A message of the device held no sample, and this is why.</summary>
internal sealed record TelemetryDropped(ImmutableArray<Dropped> Dropped);

/// <summary>The unit has not reported for too long, or has said that it is gone. One that is offline raises no event.</summary>
/// <param name="Now">The wall time for the <c>offline</c> event.</param>
internal sealed record TelemetryTimedOut(DateTime Now);

/// <summary>Asks for an update with a checkpoint, though nothing has happened.</summary>
internal sealed record GetMirrorState;

/// <summary>A real unit's new events and state. They have <c>Seq</c>, <c>T</c> and <c>Time</c>, but no id or labels.</summary>
/// <param name="Checkpoint">Given with every event, and when something else is worth storing; null for a routine sample.</param>
internal sealed record MirrorUpdate(
    string Unit, UpdateCause Cause, ImmutableArray<UnitEvent> Events, UnitState State, MirrorCheckpoint? Checkpoint)
{
    /// <summary>What the sample that caused this update measured; null for any other cause, or if it is not wanted.</summary>
    public SampleReadings? Readings { get; init; }
}

/// <summary>Why a mirror sent an update.</summary>
internal enum UpdateCause
{
    /// <summary>The actor has started.</summary>
    Started,

    /// <summary>A sample newer than all before it.</summary>
    Sample,

    /// <summary>A sample older than the last. It was only counted, and does not show that the unit is online.</summary>
    LateSample,

    /// <summary>A sample that was taken before. It too was only counted.</summary>
    RepeatedSample,

    /// <summary>The answer to <see cref="TelemetryDropped"/>.</summary>
    Dropped,

    /// <summary>The answer to <see cref="TelemetryTimedOut"/>.</summary>
    TimedOut,

    /// <summary>The answer to <see cref="GetMirrorState"/>.</summary>
    StateRequested,

    /// <summary>The candidate faults have changed.</summary>
    Diagnosis,
}
