using Twin.Actors.Blocks;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>Takes a unit through one request in next-event time. It decides whose turn it is; the blocks do the work.</summary>
internal sealed class AdvanceRunner(Wiring wiring, UnitCheckpoint from, Advance request)
{
    /// <summary>
    /// Far more than any instant needs, so that blocks which answer each other for ever fail instead of hanging.
    /// </summary>
    private const int MostRoundsAtOnce = 10_000;

    /// <summary>A rail whose next step ends within this is on the move; a later one is simply due.</summary>
    private const long MovingNs = 20 * VirtualTime.Millisecond;

    private readonly EventLog log = new(from.Log);
    private readonly List<WaveformSample> samples = [];
    private readonly List<TranscriptLine> transcript = [];
    private readonly List<BlockMessage> heard = [];
    private Stimulus bench = from.Bench;
    private OperatingRules rules = from.Rules;
    private long nowNs = from.NowNs;
    private long messageCount;
    private int obeyed;

    public BlockRouter Postbox { get; } = new(from.Blocks);

    /// <summary>
    /// Gives the block whose mail is to be delivered next. Its answer goes to <see cref="Take"/> before going on.
    /// </summary>
    /// <param name="restores">The blocks do not yet hold the checkpoint's states.</param>
    /// <param name="powersUp">The unit is new.</param>
    public IEnumerable<int> Turns(bool restores, bool powersUp)
    {
        Postbox.Owed = restores ? new Restore(wiring, bench.Conditions, from.Blocks) : null;
        foreach (var _ in Moves(powersUp))
        {
            for (var (block, rounds) = (Postbox.Next(), 0); block != BlockRouter.Unit; block = Postbox.Next())
            {
                yield return ++rounds < MostRoundsAtOnce
                    ? block
                    : throw new InvalidOperationException("The blocks do not come to rest.");
            }
        }
    }

    public void Take(int block, Said said)
    {
        var mail = Postbox.MailOf(block);
        messageCount += mail.Count + 2;
        foreach (var (sender, message) in mail)
        {
            Note(sender, block, message);
        }

        // What the DC/DC loop finds while it runs lies ahead of the others, and waits until they have caught up.
        var ahead = mail[^1].Message is RunUntil or Probe;
        mail.Clear();
        Postbox.Keep(block, said.State);
        foreach (var message in said.Messages)
        {
            if (ahead)
            {
                heard.Add(message);
            }
            else
            {
                Route(block, message);
            }
        }
    }

    public AdvanceResult Result()
    {
        var (blocks, stepsNs) = (Postbox.States(), Postbox.DcDcState.StepsNs());
        var checkpoint = new UnitCheckpoint(nowNs, bench, blocks, log.StateAt(nowNs), rules);
        var moving = blocks.DcDc.Repose is null && stepsNs - nowNs < MovingNs;
        var dueNs = Math.Min(DueNs(), moving ? VirtualTime.Never : stepsNs);
        var state = new UnitStateBuilder(wiring, bench, blocks, nowNs).State(checkpoint.Seq);
        return new AdvanceResult(log.Events.DrainToImmutable(), state, checkpoint, dueNs, moving, messageCount)
        {
            Chatters = log.Chatters && Math.Min(stepsNs, ActsNs()) == VirtualTime.Never,
            Samples = [.. samples],
            Transcript = [.. transcript],
        };
    }

    /// <summary>When a block or the bench next acts unprompted. Folded events coming out is no act.</summary>
    private long ActsNs() => Math.Min(Postbox.DueNs(), bench.DueNs());

    private long DueNs() => Math.Min(ActsNs(), log.DueNs);

    private long CommandNs() =>
        obeyed < request.Commands.Length ? Math.Max(nowNs, request.Commands[obeyed].AtNs) : VirtualTime.Never;

    /// <summary>
    /// Posts mail, and pauses for it to be delivered, until the request is met. At one instant: the rail, timers, commands.
    /// </summary>
    private IEnumerable<int> Moves(bool powersUp)
    {
        if (powersUp)
        {
            PowerUp();
            yield return 0;
        }

        var (untilNs, everyNs) = (Math.Max(nowNs, request.UntilNs), request.SampleEveryNs);
        var sampleNs = everyNs <= 0 ? VirtualTime.Never : (nowNs + everyNs - (powersUp ? 1 : 0)) / everyNs * everyNs;
        while (true)
        {
            var targetNs = Math.Min(Math.Min(untilNs, sampleNs), Math.Min(DueNs(), CommandNs()));
            if (Postbox.DcDcState.StepsNs() <= targetNs)
            {
                Postbox.Post(BlockRouter.Unit, new RunUntil(targetNs));
                yield return 0;
            }

            nowNs = heard is [Stopped stopped, ..] ? Math.Max(nowNs, stopped.AtNs) : targetNs;
            var acts = heard.Count > 0 || Math.Min(ActsNs(), CommandNs()) <= nowNs;
            if (acts && Postbox.TickedNs < nowNs)
            {
                Postbox.Post(BlockRouter.Unit, new Elapse(nowNs));
                yield return 0;
            }

            if (heard.Count > 0)
            {
                CatchUp();
            }
            else if (bench.DueNs() <= nowNs)
            {
                Change(bench.At(nowNs));
            }
            else if (log.DueNs <= nowNs)
            {
                log.Flush(nowNs);
            }
            else if (CommandNs() <= nowNs)
            {
                Change(Obey(bench));
            }
            else if (!acts && sampleNs == nowNs)
            {
                Postbox.Post(BlockRouter.Unit, new Probe(nowNs));
                yield return 0;
                samples.Add(new UnitStateBuilder(wiring, bench, Postbox.States(), nowNs).Sample((Probed)heard[0]));
                sampleNs += everyNs;
                heard.Clear();
            }
            else if (!acts && nowNs == untilNs)
            {
                break;
            }

            yield return 0;
        }

        if (request.Final)
        {
            log.Flush(nowNs);
        }
    }

    private void PowerUp()
    {
        while (CommandNs() <= nowNs)
        {
            bench = Obey(bench);
        }

        rules = rules.Check(wiring.Device, null, bench.Conditions, from.Blocks, nowNs, Warn);
        Postbox.Owed = new Restore(wiring, bench.Conditions, BlockStates.Cold(wiring, bench.Conditions, nowNs));
        Postbox.Post(BlockRouter.Unit, new ConditionsChanged(bench.Conditions));
    }

    private Stimulus Obey(Stimulus before)
    {
        var (_, command, announce) = request.Commands[obeyed++];
        if (announce)
        {
            log.Add(CommandApplied.Of(command), nowNs);
        }

        return before.Obey(command, nowNs);
    }

    private void Change(Stimulus next)
    {
        var before = bench.Conditions;
        bench = next;
        if (before with { Vcc = next.Conditions.Vcc } != next.Conditions)
        {
            rules = rules.Check(wiring.Device, before, next.Conditions, Postbox.States(), nowNs, Warn);
        }

        Postbox.Post(BlockRouter.Unit, new ConditionsChanged(next.Conditions));
    }

    private void Warn(RuleBroken warning) => log.Add(warning with { Traceparent = bench.Conditions.Traceparent }, nowNs);

    private void Route(int sender, BlockMessage message)
    {
        switch (message)
        {
            case Happened happened:
                Note(sender, BlockRouter.Unit, message);
                log.Add(happened.Event, nowNs);
                return;
            case Hunted hunted:
                log.Hunted(hunted.ToNs - hunted.FromNs, hunted.ForGood, nowNs);
                break;
            case HuntEnded:
                log.HuntEnded(nowNs);
                break;
        }

        Postbox.Post(sender, message);
        if (message is ClockTick)
        {
            CatchUp();
        }
    }

    private void CatchUp()
    {
        for (var i = 1; i < heard.Count; i++)
        {
            Route(Postbox.DcDc, heard[i]);
        }

        heard.Clear();
    }

    private void Note(int sender, int receiver, BlockMessage message)
    {
        if (request.Transcribe && message is not (Restore or Probe or ClockTick { SpanNs: 0 }))
        {
            var (names, words) = (Postbox.Count, $"{message.GetType().Name} {message.Words}".TrimEnd());
            transcript.Add(new TranscriptLine(nowNs, BlockRouter.Name(sender, names), BlockRouter.Name(receiver, names), words));
        }
    }
}
