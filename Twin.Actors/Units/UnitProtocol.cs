using Twin.Actors.Chips;

namespace Twin.Actors.Units;

/// <summary>
/// Powers a unit up from cold. One actor can take this any number of times, for any device. There is no answer.
/// </summary>
/// <param name="AtNs">The time of power-up. Commands at that time set the initial inputs and faults.</param>
/// <param name="Seq">The sequence number of the unit's last event, if it has had any. Numbering continues from there.</param>
internal sealed record BeginUnit(Device Device, Inputs Inputs, long AtNs = 0, long Seq = 0);

/// <summary>
/// Restores a unit from a checkpoint, so that it continues exactly as the original would have. There is no answer.
/// </summary>
internal sealed record ResumeUnit(Device Device, UnitCheckpoint Checkpoint);

/// <summary>A command, and the moment of virtual time at which it applies.</summary>
/// <param name="AtNs">A moment already past means now.</param>
/// <param name="RaisesEvent">Raise a <c>command</c> event for it, as a live unit does.</param>
internal sealed record TimedCommand(long AtNs, UnitCommand Command, bool RaisesEvent = false);

/// <summary>
/// Runs a unit up to and including a moment. The answer is <see cref="AdvanceResult"/> or <see cref="AdvanceFailed"/>.
/// </summary>
internal sealed record Advance(long UntilNs)
{
    /// <summary>
    /// In order of time, none after <see cref="UntilNs"/>, and each one accepted by <see cref="CommandRules"/>.
    /// </summary>
    public ImmutableArray<TimedCommand> Commands { get; init; } = [];

    /// <summary>Take a waveform sample at each multiple of this; 0 takes none. Sampling changes no result.</summary>
    public long SampleEveryNs { get; init; }

    /// <summary>
    /// End early, at the first nanosecond at which a FAIL pin's level is not what the commands at the start left it at. Later
    /// commands are then not applied. On a chip with no FAIL pin, end at the first <c>fail</c> event.
    /// </summary>
    public bool StopsAtFailChange { get; init; }

    /// <summary>Once a <c>fail</c> or <c>latched</c> event has been emitted, end early, but not before this moment.</summary>
    public long? StopsAtFailEventFromNs { get; init; }

    /// <summary>The run ends here, so the repeated events that <see cref="EventLog"/> is holding back are emitted now.</summary>
    public bool IsFinal { get; init; }

    /// <summary>Record the messages between the blocks.</summary>
    public bool RecordsTranscript { get; init; }
}

/// <summary>
/// The events of an advance, and the state after it. Both have <c>Seq</c> and <c>T</c>, but no unit id or wall time.
/// </summary>
/// <param name="DueNs">The next moment at which the unit would act by itself; <c>VirtualTime.Never</c> if there is none.</param>
/// <param name="IsRailMoving">VOUT is still being stepped, so an event may come before <paramref name="DueNs"/>.</param>
/// <param name="MessageCount">How many messages passed between the unit and its blocks.</param>
internal sealed record AdvanceResult(
    ImmutableArray<UnitEvent> Events, UnitState State, UnitCheckpoint Checkpoint, long DueNs, bool IsRailMoving,
    long MessageCount)
{
    /// <summary>
    /// Whether the converter is in a steady hiccup, and the only events to come are its once-a-second repeats (see
    /// <see cref="EventLog"/>), none of them a FAIL event.
    /// </summary>
    public bool HasOnlyRepeatsToCome { get; init; }

    /// <summary>Whether a <c>fail</c> or <c>latched</c> event is among the events.</summary>
    public bool HasFailOrLatchEvent { get; init; }

    /// <summary><see cref="Advance.StopsAtFailChange"/> found its change, which may be in the very last nanosecond.</summary>
    public bool HasStoppedAtFailChange { get; init; }

    public ImmutableArray<WaveformSample> Samples { get; init; } = [];

    public ImmutableArray<TranscriptLine> Transcript { get; init; } = [];
}

/// <summary>A block threw. The unit is as it was before the request, and none of its commands took effect.</summary>
internal sealed record AdvanceFailed(string Reason);

/// <summary>
/// One message between blocks: <c>channel-3</c>, <c>protection</c>, <c>ThresholdCrossed led-pin above 4.5 V</c>.
/// </summary>
internal sealed record TranscriptLine(long AtNs, string From, string To, string Message);
