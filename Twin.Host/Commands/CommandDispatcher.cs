using System.Diagnostics;
using Twin.Actors.Fleets;
using Twin.Host.Observability;
using Twin.Host.Parsing;
using Twin.Host.ReadModel;

namespace Twin.Host.Commands;

/// <summary>
/// The one way by which commands and samples reach the fleet, whether they came by MQTT, HTTP or the dashboard.
/// So each is traced, counted and logged in the same way.
/// </summary>
internal sealed partial class CommandDispatcher(
    IFleet fleet,
    FleetCommandRunner fleetCommands,
    FleetView view,
    Instruments instruments,
    TimeProvider clock,
    ILogger<CommandDispatcher> log)
{
    /// <summary>Sends a command to one unit, inside its span. Commands reach the fleet in the order of the calls.</summary>
    public async Task<FleetResult> SendAsync(RequestChannel via, string unit, UnitCommand command)
    {
        var arrived = clock.GetTimestamp();
        using var span = instruments.StartCommandSpan("command", via, command);
        span?.SetTag(Tags.Unit, unit);
        span?.SetTag(Tags.Chip, view.FindState(unit)?.Chip);

        var result = await fleet.SendCommandAsync(unit, Instruments.PropagateTrace(span, command));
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

        return result;
    }

    /// <summary>Sends a command to each unit that the selection picks.</summary>
    /// <exception cref="InputException">The selection names an unknown chip.</exception>
    public Task<FleetReply> SendToFleetAsync(RequestChannel via, UnitCommand command, Selection selection) =>
        fleetCommands.SendAsync(via, command, selection);

    /// <summary>Hands a real unit's sample to its twin.</summary>
    public async ValueTask<FleetResult> ReportSampleAsync(RequestChannel via, string unit, TelemetrySample sample)
    {
        var result = await fleet.ReportSampleAsync(unit, sample);
        instruments.RecordSampleResult(via, result);
        return result;
    }

    [LoggerMessage("{Unit} took command {Id}")]
    private partial void LogTaken(LogLevel level, string unit, string? id);

    [LoggerMessage(LogLevel.Information, "{Unit} refused command {Id}: {Reason}")]
    private partial void LogRefused(string unit, string? id, string? reason);
}
