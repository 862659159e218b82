using Akka.Actor;
using Twin.Actors.Mirrors;
using Twin.Actors.Mirrors.Intake;

namespace Twin.Actors.Fleets.Live;

// Reports from the fleet's inbox. Each is taken once, and is answered when the events that it caused are stored.
internal sealed partial class RealUnit
{
    /// <summary>Oldest first. Null until there has been one.</summary>
    private Queue<InboxReport>? inboxReports;

    // The mirror answers each sample, drop and timeout with one update, in order. So two counts show how far it has got.
    private long fedCount;
    private long answeredCount;

    private void Feed(object message)
    {
        fedCount++;
        mirror.Tell(message);
    }

    private void TakeFromInbox(UnitRequest request, TelemetryReport report, InboxStamp stamp)
    {
        var isOfPartition = InboxStamp.IsOfPartition(stamp.Position);
        if (stamp.Position <= (isOfPartition ? Metadata.PartitionInboxPosition : Metadata.InboxPosition))
        {
            Partition.Commits.Answer(Id, request.Sender, FleetResult.Done);
            return;
        }

        inboxReports ??= [];
        var isWithMirror = inboxReports.Any(
            earlier => earlier.Position >= stamp.Position && InboxStamp.IsOfPartition(earlier.Position) == isOfPartition);
        if (!isWithMirror)
        {
            var result = ForwardReport(report);
            if (!result.IsSuccess)
            {
                request.Sender.Tell(result);
                return;
            }

            if (stamp.EndsOffline)
            {
                ForwardLastWill();
            }
        }

        inboxReports.Enqueue(new InboxReport(request, stamp.Position, fedCount));
    }

    /// <summary>Call it with each update, so that a report's position goes into the same commit as its last events.</summary>
    private void AnswerInboxReports(UpdateCause cause)
    {
        if (cause is UpdateCause.Started or UpdateCause.StateRequested or UpdateCause.Diagnosis)
        {
            return;
        }

        answeredCount++;
        while (inboxReports?.Count > 0 && inboxReports.Peek().FedCount <= answeredCount)
        {
            var report = inboxReports.Dequeue();
            RecordTaken(report.Position);
            Partition.Commits.Answer(Id, report.Request.Sender, FleetResult.Done);
        }
    }

    private void RecordTaken(long position)
    {
        if (InboxStamp.IsOfPartition(position))
        {
            Metadata = Metadata with { PartitionInboxPosition = Math.Max(position, Metadata.PartitionInboxPosition ?? 0) };
        }
        else
        {
            Metadata = Metadata with { InboxPosition = Math.Max(position, Metadata.InboxPosition ?? 0) };
        }
    }

    /// <summary>One of them may have made the mirror fail, and would do so again if it were sent again.</summary>
    private void RefuseInboxReports()
    {
        foreach (var request in TakeInboxReports())
        {
            request.Sender.Tell(FleetResult.Refused($"the mirror of {Id} failed while it read this"));
        }
    }

    /// <summary>Gives the reports that a mirror which has ended will never answer.</summary>
    private List<UnitRequest> TakeInboxReports()
    {
        var requests = inboxReports?.Select(report => report.Request).ToList() ?? [];
        inboxReports = null;
        answeredCount = fedCount;
        return requests;
    }

    /// <summary>A report that the mirror has read once it has answered <paramref name="FedCount"/> messages.</summary>
    private sealed record InboxReport(UnitRequest Request, long Position, long FedCount);
}
