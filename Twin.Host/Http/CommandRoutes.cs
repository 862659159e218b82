using Twin.Host.Access;
using Twin.Host.Commands;
using Twin.Host.Formats.Payloads;
using Twin.Host.Observability;

namespace Twin.Host.Http;

/// <summary>The routes that take what the MQTT topics of the same names take.</summary>
internal static class CommandRoutes
{
    public static void MapCommands(this RouteGroupBuilder api, RouteGroupBuilder unit)
    {
        unit.MapPost("commands", CommandAsync).WithName("sendCommand")
            .WithSummary("Sets inputs, injects or clears a fault, or plays a supply profile; answered once it is stored")
            .Operates().Takes<UnitCommand>().Produces<CommandReply>();
        api.MapPost("fleet/commands", FleetCommandAsync).WithName("sendFleetCommand")
            .WithSummary("Sends a command to each simulated unit that `select` picks; answered once all have stored it")
            .Operates().Takes<FleetCommandBody>().Produces<FleetReply>();
        unit.MapPost("telemetry", TelemetryAsync).WithName("reportSample").WithSummary("Hands a real unit's sample to its twin")
            .RequireAuthorization(policy => policy.RequireRole(Role.Operator.Wire(), Role.Device.Wire()))
            .Takes<TelemetrySample>().Produces(StatusCodes.Status202Accepted);
    }

    private static async Task<IResult> CommandAsync(string unit, HttpContext context, CommandDispatcher dispatcher)
    {
        var command = CommandReader.Read(await context.BodyAsync(CommandReader.MaxPayloadBytes)).TracedBy(context);
        var verdict = await dispatcher.SendAsync(RequestChannel.Http, unit, command);
        return verdict.Ok ? TypedResults.Ok(new CommandReply(command.Id, Ok: true)) : Problems.Of(verdict);
    }

    private static async Task<IResult> FleetCommandAsync(HttpContext context, CommandDispatcher dispatcher)
    {
        var (command, select) = CommandReader.ReadFleet(await context.BodyAsync(CommandReader.MaxPayloadBytes));
        return TypedResults.Ok(await dispatcher.SendToFleetAsync(RequestChannel.Http, command.TracedBy(context), select));
    }

    private static async Task<IResult> TelemetryAsync(
        string unit, HttpContext context, CommandDispatcher dispatcher, Users users, Instruments instruments)
    {
        if (users.Find(context.User.Identity?.Name) is not { } user || (user.Role == Role.Device && !user.Owns(unit)))
        {
            instruments.Refused(RequestChannel.Http, RefusalReason.Denied);
            return Problems.Of(StatusCodes.Status403Forbidden, "a device may report only for its own units");
        }

        var sample = TelemetryReader.Read(await context.BodyAsync(TelemetryReader.MaxPayloadBytes));
        var verdict = await dispatcher.ReportAsync(RequestChannel.Http, unit, sample);
        return verdict.Ok ? TypedResults.StatusCode(StatusCodes.Status202Accepted) : Problems.Of(verdict);
    }
}

/// <summary>How OpenAPI shows what <see cref="CommandReader.ReadFleet(ReadOnlySpan{byte})"/> takes.</summary>
internal sealed record FleetCommandBody(
    string? Id = null, Selection? Select = null, InputChange? Set = null, double? Ramp = null, Fault? Inject = null,
    double? For = null, Clearing? Clear = null, Play? Play = null, string? Traceparent = null);
