using Twin.Actors.Blocks;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>
/// Runs one <see cref="Advance"/> as a discrete-event simulation: time jumps from each event to the next. It decides which block
/// has the next turn; the blocks do the work, and <see cref="UnitActor"/> carries the messages.
/// </summary>
internal sealed partial class AdvanceRunner(Wiring wiring, UnitCheckpoint start, Advance request)
{
    /// <summary>Far more turns than one instant needs. It turns an endless exchange between blocks into an error.</summary>
    private const int MaxTurnsPerInstant = 10_000;

    /// <summary>A rail whose next step ends within this counts as moving. A later step is reported as a due time.</summary>
    private const long MovingWithinNs = 20 * VirtualTime.Millisecond;

    /// <summary>
    /// Each turn costs a <see cref="BlockRound"/> and a <see cref="RoundReply"/> besides the messages that it delivers.
    /// </summary>
    private const int OverheadMessagesPerTurn = 2;

    private readonly EventLog log = new(start.Log);
    private readonly AdvanceRecorder recorder = new(request, start.Blocks.Channels.Length + BlockRouter.BlocksBesideChannels);
    private readonly FailPinWatch? failPins = request.StopsAtFailChange ? new(wiring, start.NowNs) : null;
    private readonly WearCounter? wear = WearCounter.Create(wiring, start.Wear);

    /// <summary>
    /// The DC/DC loop's answer to <see cref="RunUntil"/> or <see cref="Probe"/>. The loop runs ahead of the other blocks, so its
    /// messages are held here until a clock tick has brought those blocks up to the same time.
    /// </summary>
    private readonly List<BlockMessage> heldFromDcDc = [];
    private Stimulus stimulus = start.Stimulus;
    private OperatingRules rules = start.Rules;
    private LightHistory light = start.Light;
    private long nowNs = start.NowNs;
    private long messageCount;
    private int commandsApplied;

    public BlockRouter Router { get; } = new(start.Blocks);

    /// <summary>Yields each block whose turn it is. Pass its reply to <see cref="TakeReply"/> before the next.</summary>
    /// <param name="needsRestore">The blocks do not yet hold the checkpoint's states.</param>
    /// <param name="needsPowerUp">The unit is new.</param>
    public IEnumerable<int> Turns(bool needsRestore, bool needsPowerUp)
    {
        Router.PendingRestore = needsRestore ? new Restore(wiring, stimulus.Conditions, start.Blocks) : null;
        foreach (var _ in RunToEnd(needsPowerUp))
        {
            var turns = 0;
            while (Router.FindBlockWithMail() is { } block)
            {
                turns++;
                if (turns >= MaxTurnsPerInstant)
                {
                    throw new InvalidOperationException("The blocks do not come to rest.");
                }

                yield return block;
            }

            wear?.Observe(stimulus.Conditions, Router.CollectStates(), nowNs);
        }
    }

    /// <summary>Ends a block's turn: clears the mail that it has had, keeps its state and routes what it sent.</summary>
    public void TakeReply(int block, RoundReply reply)
    {
        var delivered = Router.GetMail(block);
        messageCount += delivered.Count + OverheadMessagesPerTurn;
        foreach (var mail in delivered)
        {
            recorder.Transcribe(nowNs, mail.Sender, block, mail.Message);
        }

        var mustHold = delivered[^1].Message is RunUntil or Probe;
        delivered.Clear();
        Router.SetState(block, reply.State);
        foreach (var message in reply.Messages)
        {
            if (mustHold)
            {
                heldFromDcDc.Add(message);
            }
            else
            {
                Route(block, message);
            }
        }
    }

    /// <summary>The answer to the request, once there are no more turns.</summary>
    public AdvanceResult BuildResult()
    {
        var blocks = Router.CollectStates();
        var checkpoint = new UnitCheckpoint(nowNs, stimulus, blocks, log.GetState(nowNs), rules)
        {
            Light = light,
            Wear = wear?.State,
        };
        var life = wear?.Describe(nowNs);
        var state = new UnitStateBuilder(wiring, stimulus, blocks, nowNs).BuildState(checkpoint.Seq, light, life);

        var nextStepNs = blocks.DcDc.NextStepNs();
        var isMoving = blocks.DcDc.Steady is null && nextStepNs - nowNs < MovingWithinNs;
        var dueNs = isMoving ? NextDueNs() : Math.Min(NextDueNs(), nextStepNs);
        var isNothingElseToCome = Math.Min(nextStepNs, NextActionNs()) == VirtualTime.Never;
        return recorder.AddTo(new AdvanceResult(log.Events.DrainToImmutable(), state, checkpoint, dueNs, isMoving, messageCount)
        {
            HasOnlyRepeatsToCome = log.RepeatsWithoutFailEvents && isNothingElseToCome,
            HasFailOrLatchEvent = log.HasEmittedFailOrLatch,
            HasStoppedAtFailChange = failPins is { HasChanged: true },
        });
    }

    /// <summary>When a block or the <see cref="Stimulus"/> next acts by itself, without a message.</summary>
    private long NextActionNs() => Math.Min(Router.NextDueNs(), stimulus.NextDueNs());

    /// <summary>
    /// The earlier of the next action and the time at which the <see cref="EventLog"/> emits the repeats that it has held back.
    /// </summary>
    private long NextDueNs() => Math.Min(NextActionNs(), log.DueNs);

    private long NextCommandNs()
    {
        var hasMore = commandsApplied < request.Commands.Length;
        return hasMore ? Math.Max(nowNs, request.Commands[commandsApplied].AtNs) : VirtualTime.Never;
    }

    /// <summary>Commands at a unit's first moment set its first inputs and faults, before any block sees them.</summary>
    private void PowerUp()
    {
        while (NextCommandNs() <= nowNs)
        {
            stimulus = stimulus.ApplyCommand(TakeNextCommand(), nowNs);
        }

        var conditions = stimulus.Conditions;
        rules = rules.Check(wiring.Device, before: null, conditions, start.Blocks, nowNs, Warn);
        Router.PendingRestore = new Restore(wiring, conditions, BlockStates.Unpowered(wiring, conditions, nowNs));
        Router.Post(BlockRouter.Unit, new ConditionsChanged(conditions));
    }

    private UnitCommand TakeNextCommand()
    {
        var timed = request.Commands[commandsApplied];
        commandsApplied++;

        // A waveform's edges raise no events, so neither do single ones.
        var isOnlyEdge = timed.Command is { Set.Pwm.Level: not null, Inject: null, Clear: null, Play: null }
            && timed.Command.Set with { Pwm = null } == new InputChange();
        if (timed.RaisesEvent && !isOnlyEdge)
        {
            log.Add(CommandApplied.Of(timed.Command), nowNs);
        }

        return timed.Command;
    }

    private void ChangeStimulus(Stimulus next)
    {
        var previous = stimulus;
        var before = previous.Conditions;
        stimulus = next;

        // Skip the operating rules if only VCC changed: comparators watch its limits, and a recorded supply changes it thousands
        // of times.
        var hasOnlyVccChanged = before with { Vcc = next.Conditions.Vcc } == next.Conditions;
        if (!hasOnlyVccChanged)
        {
            var blocks = Router.CollectStates();
            var isNextEdge = next.Conditions.IsNextEdgeAfter(before);
            if (!isNextEdge && new UnitStateBuilder(wiring, previous, blocks, nowNs).IsLightAsAsked())
            {
                light = light with { AskedNs = nowNs };
            }

            rules = rules.Check(wiring.Device, before, next.Conditions, blocks, nowNs, Warn);
        }

        Router.Post(BlockRouter.Unit, new ConditionsChanged(next.Conditions));
    }

    private void Warn(RuleBroken warning) => log.Add(warning with { Traceparent = stimulus.Conditions.Traceparent }, nowNs);

    private void RecordSample()
    {
        var reading = (ProbeReading)heldFromDcDc[0];
        heldFromDcDc.Clear();
        recorder.AddSample(new UnitStateBuilder(wiring, stimulus, Router.CollectStates(), nowNs).BuildSample(reading));
    }

    private void Route(int sender, BlockMessage message)
    {
        switch (message)
        {
            case EventRaised raised:
                recorder.Transcribe(nowNs, sender, BlockRouter.Unit, message);
                failPins?.Observe(raised.Event, nowNs);
                log.Add(raised.Event, nowNs);
                light = light.AfterEvent(raised.Event, wiring, nowNs);
                break;
            case HiccupObserved hiccup:
                log.ObserveHiccup(hiccup.ToNs - hiccup.FromNs, hiccup.IsSteady, nowNs);
                light = light with { SteppedNs = nowNs };
                Router.Post(sender, message);
                break;
            case SteadyHiccupEnded:
                log.EndSteadyHiccup(nowNs);
                light = light.AfterSteadyHiccup(nowNs);
                Router.Post(sender, message);
                break;
            case ClockTick:
                // What the DC/DC loop found follows in the same round, so a crossing can still stop a count that ends here.
                Router.Post(sender, message);
                RouteHeldMessages();
                break;
            default:
                Router.Post(sender, message);
                break;
        }
    }

    private void RouteHeldMessages()
    {
        // The first is Stopped, which is meant for this class alone.
        for (var i = 1; i < heldFromDcDc.Count; i++)
        {
            Route(Router.DcDc, heldFromDcDc[i]);
        }

        heldFromDcDc.Clear();
    }
}
