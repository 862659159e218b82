using Twin.Actors.Fleets;
using Twin.Host.Commands;
using Twin.Host.Formats.Mappings;
using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Devices;

/// <summary>
/// Hands what was heard of each unit to the fleet, in the order of the calls, even while the unit is being added.
/// </summary>
internal sealed class DeviceReporter(
    IFleet fleet, CommandDispatcher dispatcher, GroupMembership membership, UnitDiscovery discovery, Instruments instruments)
{
    /// <summary>
    /// The newest waiting report of each unit that is not yet known to exist. Each waits for the one before it.
    /// </summary>
    private readonly Dictionary<string, Task> chainEnds = [];

    /// <summary>Whether this node has anything to do for a unit: it runs the unit, or may have to add it.</summary>
    public bool IsConcernedWith(string unit)
    {
        if (fleet.IsResponsibleFor(unit))
        {
            return true;
        }

        return membership.AnyDiscovers && fleet.IsLeader() && !membership.IsListed(unit) && !discovery.IsConfirmed(unit);
    }

    /// <returns>Why the unit's message was refused; null if it was not, or if that is for another node to say.</returns>
    public Task<string?> ReportAsync(HeardUnit heard)
    {
        if (membership.IsListed(heard.Unit))
        {
            return DispatchAsync(heard);
        }

        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task? previous;
        lock (chainEnds)
        {
            previous = chainEnds.GetValueOrDefault(heard.Unit);
            if (previous is not null || !discovery.IsConfirmed(heard.Unit))
            {
                previous ??= Task.CompletedTask;
                chainEnds[heard.Unit] = done.Task;
            }
        }

        return previous is null ? DispatchAsync(heard) : ReportInTurnAsync(heard, previous, done);
    }

    private async Task<string?> ReportInTurnAsync(HeardUnit heard, Task previous, TaskCompletionSource done)
    {
        Task<string?> outcome;
        try
        {
            await previous;
            var found = await discovery.EnsureExistsAsync(heard);
            if (!fleet.IsResponsibleFor(heard.Unit))
            {
                return null;
            }

            // The next report may follow as soon as this one is on its way.
            outcome = found.IsSuccess ? DispatchAsync(heard) : Task.FromResult(Refuse(heard, found));
        }
        finally
        {
            EndTurn(heard.Unit, done);
        }

        return await outcome;
    }

    private void EndTurn(string unit, TaskCompletionSource done)
    {
        lock (chainEnds)
        {
            if (chainEnds[unit] == done.Task)
            {
                chainEnds.Remove(unit);
            }
        }

        done.SetResult();
    }

    /// <summary>
    /// A will, or a message with no mapped signal, from a device that is no unit is some other device's business.
    /// </summary>
    private string? Refuse(HeardUnit heard, FleetResult result)
    {
        if (!heard.HasSamples && heard.Error is null)
        {
            return null;
        }

        instruments.RecordSampleResult(RequestChannel.Mqtt, result, sampleCount: 0);
        return heard.Error ?? result.Error;
    }

    private async Task<string?> DispatchAsync(HeardUnit heard)
    {
        const RequestChannel Via = RequestChannel.Mqtt;
        if (heard.Error is { } error)
        {
            await dispatcher.ReportRefusalAsync(Via, heard.Unit, error);
            return error;
        }

        // Both are sent before either is awaited, so that the unit's next message cannot come between them.
        var hasReport = heard.HasSamples || !heard.Report.Dropped.IsEmpty;
        var reported = hasReport ? dispatcher.ReportAsync(Via, heard.Unit, heard.Report) : new(FleetResult.Done);
        var wentOffline = heard.IsOffline ? dispatcher.ReportOfflineAsync(Via, heard.Unit) : new(FleetResult.Done);
        var result = await reported;
        await wentOffline;
        if (result.Kind == FleetResultKind.UnknownUnit)
        {
            discovery.Forget(heard.Unit);
        }

        return result.Error;
    }
}
