using System.Diagnostics;
using Twin.Actors.Fleets;
using Twin.Actors.Mirrors.Intake;
using Twin.Host.Formats.Payloads;
using Twin.Host.Observability;
using Twin.Host.ReadModel;

namespace Twin.Host.Commands;

/// <summary>
/// The one way by which commands and samples reach the fleet, whether they came by MQTT, HTTP or the dashboard.
/// So each is traced, counted and logged in the same way.
/// </summary>
internal sealed partial class CommandDispatcher(
    IFleet fleet,
    RequestOrder order,
    FleetCommandRunner fleetCommands,
    FleetSearch search,
    Instruments instruments,
    TimeProvider clock,
    ILogger<CommandDispatcher> log)
{
    /// <summary>Sends a command to one unit, inside its span. Commands reach the fleet in the order of the calls.</summary>
    public async Task<FleetResult> SendAsync(RequestChannel via, string unit, UnitCommand command, Delivery? delivery = null)
    {
        var arrived = clock.GetTimestamp();
        using var span = instruments.StartCommandSpan("command", via, command);
        span?.SetTag(Tags.Unit, unit);
        var chip = span is { IsAllDataRequested: true } ? search.FindChipAsync(unit) : null;

        // A caller over HTTP waits for its answer, and so must not wait behind MQTT's requests for an outage to end.
        var traced = Instruments.PropagateTrace(span, command);
        var isMqtt = via == RequestChannel.Mqtt;
        var result = await (isMqtt ? order.SendCommandAsync(unit, traced, delivery) : fleet.SendCommandAsync(unit, traced));
        instruments.RecordCommandResult(via, result);
        if (result.IsSuccess)
        {
            instruments.RecordCommandDuration(clock.GetElapsedTime(arrived));

            // A traced command is logged at the default level, so that its trace has a log line to link to.
            var level = span is { Recorded: true } ? LogLevel.Information : LogLevel.Debug;
            LogTaken(level, unit, command.Id);
        }
        else
        {
            span?.SetStatus(ActivityStatusCode.Error, result.Error);
            LogRefused(unit, command.Id, result.Error);
        }

        if (chip is not null)
        {
            span?.SetTag(Tags.Chip, await chip);
        }

        return result;
    }

    /// <summary>Counts and logs a command for a unit that is already known not to exist.</summary>
    public FleetResult RefuseAsUnknown(RequestChannel via, string unit, UnitCommand command)
    {
        var result = FleetResult.UnknownUnit(unit);
        instruments.RecordCommandResult(via, result);
        LogRefused(unit, command.Id, result.Error);
        return result;
    }

    /// <summary>Sends a command to each unit that the selection picks.</summary>
    /// <exception cref="InputException">The selection names an unknown chip.</exception>
    public Task<FleetReply> SendToFleetAsync(
        RequestChannel via, UnitCommand command, Selection selection, Delivery? delivery = null) =>
        fleetCommands.SendAsync(via, command, selection, delivery);

    /// <summary>Hands a real unit's samples to its mirror, which also counts what was dropped from them.</summary>
    public async ValueTask<FleetResult> ReportAsync(
        RequestChannel via, string unit, TelemetryReport report, Delivery? delivery = null)
    {
        var result = await SendReportAsync(via, unit, report, delivery);
        instruments.RecordSampleResult(via, result, report.Samples.Length);
        return result;
    }

    /// <summary>Counts a device's message in which nothing could be read, as a refusal and on its unit.</summary>
    public async ValueTask<FleetResult> ReportRefusalAsync(
        RequestChannel via, string unit, string reason, Delivery? delivery = null)
    {
        instruments.RecordRefusal(via, RefusalReason.Invalid);
        return await SendReportAsync(via, unit, TelemetryReport.FromRefusal(reason), delivery);
    }

    /// <summary>Takes a real unit offline, because its device's last will says so.</summary>
    public async ValueTask<FleetResult> ReportOfflineAsync(RequestChannel via, string unit)
    {
        var result = await order.ReportOfflineAsync(unit);
        instruments.RecordSampleResult(via, result, sampleCount: 0);
        return result;
    }

    /// <summary>Reads a message in the service's own form, and reports its samples or its refusal.</summary>
    public async ValueTask<FleetResult> ReportPayloadAsync(
        RequestChannel via, string unit, ReadOnlyMemory<byte> payload, Delivery? delivery = null)
    {
        TelemetryReport report;
        try
        {
            report = TelemetryReader.Read(payload.Span);
        }
        catch (InputException problem)
        {
            await ReportRefusalAsync(via, unit, problem.Message, delivery);
            return FleetResult.Refused(problem.Message);
        }

        return await ReportAsync(via, unit, report, delivery);
    }

    private Task<FleetResult> SendReportAsync(RequestChannel via, string unit, TelemetryReport report, Delivery? delivery) =>
        via == RequestChannel.Mqtt ? order.ReportAsync(unit, report, delivery) : fleet.ReportAsync(unit, report);

    [LoggerMessage("{Unit} took command {Id}")]
    private partial void LogTaken(LogLevel level, string unit, string? id);

    [LoggerMessage(LogLevel.Information, "{Unit} refused command {Id}: {Reason}")]
    private partial void LogRefused(string unit, string? id, string? reason);
}
