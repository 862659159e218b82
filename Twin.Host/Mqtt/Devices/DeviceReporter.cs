using Twin.Actors.Fleets;
using Twin.Actors.Mirrors.Intake;
using Twin.Host.Commands;
using Twin.Host.Formats.Mappings;
using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Devices;

/// <summary>
/// Hands what was heard of each unit to the fleet, in the order of the calls, even while the unit is being added.
/// </summary>
internal sealed class DeviceReporter(
    CommandDispatcher dispatcher, GroupMembership membership, UnitDiscovery discovery, Instruments instruments)
{
    private const RequestChannel Via = RequestChannel.Mqtt;

    /// <summary>
    /// The newest waiting report of each unit that is not yet known to exist. Each waits for the one before it.
    /// </summary>
    private readonly Dictionary<string, Task> chainEnds = [];

    /// <returns>Why the unit's message was refused; null if it was not.</returns>
    public Task<string?> ReportAsync(HeardUnit heard, Delivery? delivery)
    {
        if (membership.IsListed(heard.Unit))
        {
            return DispatchAsync(heard, delivery);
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

        return previous is null ? DispatchAsync(heard, delivery) : ReportInTurnAsync(heard, delivery, previous, done);
    }

    private static bool HasReport(HeardUnit heard) => heard.HasSamples || !heard.Report.Dropped.IsEmpty;

    private async Task<string?> ReportInTurnAsync(HeardUnit heard, Delivery? delivery, Task previous, TaskCompletionSource done)
    {
        Task<string?> outcome;
        try
        {
            await previous;
            var found = await (delivery?.SendUntilAnsweredAsync(EnsureExistsAsync) ?? EnsureExistsAsync());

            // The next report may follow as soon as this one is on its way.
            outcome = found.IsSuccess ? DispatchAsync(heard, delivery) : Task.FromResult(Refuse(heard, found));
        }
        finally
        {
            EndTurn(heard.Unit, done);
        }

        return await outcome;

        Task<FleetResult> EnsureExistsAsync() => discovery.EnsureExistsAsync(heard);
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

    private async Task<string?> DispatchAsync(HeardUnit heard, Delivery? delivery)
    {
        if (heard.Error is { } error)
        {
            await dispatcher.ReportRefusalAsync(Via, heard.Unit, error, delivery);
            return error;
        }

        var result = await (delivery is null ? SendAsync(heard) : SendStoredAsync(heard, delivery));
        if (result.Kind == FleetResultKind.UnknownUnit)
        {
            discovery.Forget(heard.Unit);
        }

        return result.Error;
    }

    private async Task<FleetResult> SendAsync(HeardUnit heard)
    {
        // Both are sent before either is awaited, so that the unit's next message cannot come between them.
        var reported = HasReport(heard) ? dispatcher.ReportAsync(Via, heard.Unit, heard.Report) : new(FleetResult.Done);
        var wentOffline = heard.IsOffline ? dispatcher.ReportOfflineAsync(Via, heard.Unit) : new(FleetResult.Done);
        var result = await reported;
        await wentOffline;
        return result;
    }

    /// <summary>A unit takes each position of the inbox once, so a will goes in the same report as the samples.</summary>
    private async Task<FleetResult> SendStoredAsync(HeardUnit heard, Delivery delivery)
    {
        if (!HasReport(heard) && !heard.IsOffline)
        {
            return FleetResult.Done;
        }

        var stamp = new InboxStamp(delivery.Position, delivery.ArrivedAt) { EndsOffline = heard.IsOffline };
        var result = await dispatcher.ReportAsync(Via, heard.Unit, heard.Report with { Inbox = stamp }, delivery);
        return HasReport(heard) ? result : FleetResult.Done;
    }
}
