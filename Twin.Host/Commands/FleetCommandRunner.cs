using System.Diagnostics;
using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Host.Observability;
using Twin.Host.Parsing;
using Twin.Host.ReadModel;

namespace Twin.Host.Commands;

/// <summary>
/// Sends a command to many units. Fleet commands run one after another, so every unit sees them in the same order.
/// </summary>
internal sealed class FleetCommandRunner(FleetView view, IFleet fleet, Instruments instruments, TimeProvider clock) : IDisposable
{
    public const int RememberedIds = 1000;

    /// <summary>Enough to fill a group commit, and few enough that other commands still get their turn.</summary>
    private const int InFlight = 1000;

    private static readonly TimeSpan RetryAfter = TimeSpan.FromMilliseconds(250);

    /// <summary>How long units that cannot take commands are tried again after the last one that could.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly SemaphoreSlim turn = new(1);
    private readonly OrderedDictionary<string, Progress> remembered = [];

    /// <summary>
    /// A repeated id picks no units anew, since their health may have changed; it goes only to those that were unavailable.
    /// </summary>
    /// <exception cref="InputException">The selection names an unknown chip.</exception>
    public async Task<FleetReply> SendAsync(RequestChannel via, UnitCommand command, Selection select)
    {
        await turn.WaitAsync();
        try
        {
            await fleet.Ready;
            using var span = instruments.StartSpan("fleet command", via, command);
            var progress = Recall(command.Id, select);

            // Units are tried again, and one that stored the command but could not say so must know it by an id.
            var id = command.Id ?? $"fleet-{Guid.NewGuid():N}";
            await DeliverAsync(via, Instruments.Under(span, command) with { Id = id }, progress);
            var reply = progress.Reply(command.Id);
            span?.SetTag(Tags.Selected, reply.Selected)
                .SetStatus(reply.Ok ? ActivityStatusCode.Unset : ActivityStatusCode.Error, reply.Error);
            return reply;
        }
        finally
        {
            turn.Release();
        }
    }

    public void Dispose() => turn.Dispose();

    private Progress Recall(string? id, Selection select)
    {
        if (id is null)
        {
            return new Progress(UnitSelector.Pick(view, select, (ulong)Random.Shared.NextInt64()));
        }

        if (!remembered.TryGetValue(id, out var progress))
        {
            remembered[id] = progress = new Progress(UnitSelector.Pick(view, select, Variation.SeedFor(0, id)));
            if (remembered.Count > RememberedIds)
            {
                remembered.RemoveAt(0);
            }
        }

        return progress;
    }

    private async Task DeliverAsync(RequestChannel via, UnitCommand command, Progress progress)
    {
        var lastTaken = clock.GetTimestamp();
        while (true)
        {
            var waiting = progress.TakeWaiting();
            foreach (var batch in waiting.Chunk(InFlight))
            {
                var verdicts = await Task.WhenAll(batch.Select(unit => fleet.SendAsync(unit, command)));
                foreach (var (unit, verdict) in batch.Zip(verdicts))
                {
                    instruments.CommandAnswered(via, verdict);
                    progress.Note(unit, verdict);
                }
            }

            lastTaken = progress.Waiting < waiting.Count ? clock.GetTimestamp() : lastTaken;
            if (progress.Waiting == 0 || clock.GetElapsedTime(lastTaken) > Patience)
            {
                return;
            }

            await Task.Delay(RetryAfter, clock);
        }
    }

    private sealed class Progress(ImmutableArray<string> units)
    {
        private readonly int selected = units.Length;
        private List<string> waiting = [.. units];
        private int applied;
        private string? refusal, outage;

        public int Waiting => waiting.Count;

        public List<string> TakeWaiting() => Interlocked.Exchange(ref waiting, []);

        public void Note(string unit, FleetResult verdict)
        {
            if (verdict.Ok)
            {
                applied++;
            }
            else if (verdict.Ruling == FleetResultKind.Unavailable)
            {
                waiting.Add(unit);
                outage = $"{unit}: {verdict.Error}";
            }
            else
            {
                refusal ??= $"{unit}: {verdict.Error}";
            }
        }

        public FleetReply Reply(string? id)
        {
            var error = $"{selected - applied} of {selected} units did not take it; {(Waiting > 0 ? outage : refusal)}";
            return new(id, Ok: applied == selected, selected, applied, applied == selected ? null : error);
        }
    }
}
