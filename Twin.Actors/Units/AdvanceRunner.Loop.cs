using Twin.Actors.Blocks;

namespace Twin.Actors.Units;

/// <summary>The order in which things happen: how far time jumps, and what is done at each instant.</summary>
internal sealed partial class AdvanceRunner
{
    /// <summary>What <see cref="RunToEnd"/> yields.</summary>
    private enum RunnerPause
    {
        DeliverMail,
    }

    /// <summary>The main loop. It posts mail, and pauses each time until the blocks have no more for each other.</summary>
    private IEnumerable<RunnerPause> RunToEnd(bool needsPowerUp)
    {
        if (needsPowerUp)
        {
            PowerUp();
            yield return RunnerPause.DeliverMail;
        }

        // A new unit is sampled at its start too.
        recorder.StartSampling(afterNs: needsPowerUp ? nowNs - 1 : nowNs);
        var requestedNs = Math.Max(nowNs, request.UntilNs);
        while (true)
        {
            var untilNs = FindEndNs(requestedNs);
            var sampleNs = recorder.NextSampleNs;

            // 1. The DC/DC loop runs first, and may stop early at a crossing, so nothing ever rolls back.
            var targetNs = Math.Min(Math.Min(untilNs, sampleNs), Math.Min(NextDueNs(), NextCommandNs()));
            if (Router.DcDcState.NextStepNs() <= targetNs)
            {
                Router.Post(BlockRouter.Unit, new RunUntil(targetNs));
                yield return RunnerPause.DeliverMail;
            }

            nowNs = heldFromDcDc is [Stopped stopped, ..] ? Math.Max(nowNs, stopped.AtNs) : targetNs;

            // 2. If anything acts at this moment, one tick brings the other blocks up to it.
            var doesAnythingAct = heldFromDcDc.Count > 0 || Math.Min(NextActionNs(), NextCommandNs()) <= nowNs;
            if (doesAnythingAct && Router.TickedNs < nowNs)
            {
                Router.Post(BlockRouter.Unit, new Elapse(nowNs));
                yield return RunnerPause.DeliverMail;
            }

            // 3. Do one thing that is due, then loop again for the next.
            var didSomething = DoNextDueThing();
            if (didSomething || doesAnythingAct)
            {
                yield return RunnerPause.DeliverMail;
                continue;
            }

            // 4. Only an instant with nothing left to do is sampled, or ends the request.
            if (nowNs == sampleNs)
            {
                Router.Post(BlockRouter.Unit, new Probe(nowNs));
                yield return RunnerPause.DeliverMail;
                RecordSample();
            }
            else if (nowNs == untilNs)
            {
                break;
            }
        }

        // VCC alone may have changed a level in the last nanosecond.
        failPins?.FindEndNs(stimulus.Conditions, Router.ProtectionsState, nowNs, nowNs);
        if (request.IsFinal)
        {
            log.Flush(nowNs);
        }
    }

    /// <summary>Where the request ends, as far as is known by now.</summary>
    private long FindEndNs(long requestedNs)
    {
        if (log.HasEmittedFailOrLatch && request.StopsAtFailEventFromNs is { } fromNs)
        {
            return Math.Min(requestedNs, Math.Max(nowNs, fromNs));
        }

        return failPins?.FindEndNs(stimulus.Conditions, Router.ProtectionsState, nowNs, requestedNs) ?? requestedNs;
    }

    /// <summary>At one instant the order is: the rail, the stimulus, folded events, commands. False if none was due.</summary>
    private bool DoNextDueThing()
    {
        if (heldFromDcDc.Count > 0)
        {
            RouteHeldMessages();
        }
        else if (stimulus.NextDueNs() <= nowNs)
        {
            ChangeStimulus(stimulus.ApplyDueChanges(nowNs));
        }
        else if (log.DueNs <= nowNs)
        {
            log.Flush(nowNs);
        }
        else if (NextCommandNs() <= nowNs)
        {
            ChangeStimulus(stimulus.ApplyCommand(TakeNextCommand(), nowNs));
        }
        else
        {
            return false;
        }

        return true;
    }
}
