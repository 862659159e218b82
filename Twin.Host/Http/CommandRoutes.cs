using Twin.Actors.Mirrors.Intake;
using Twin.Host.Access;
using Twin.Host.Commands;
using Twin.Host.Formats.Payloads;
using Twin.Host.Observability;

namespace Twin.Host.Http;

/// <summary>The routes for commands and telemetry. They take the same payloads as the MQTT topics of the same names.</summary>
internal static class CommandRoutes
{
    public static void MapCommandRoutes(this RouteGroupBuilder api, RouteGroupBuilder unit)
    {
        unit.MapPost("commands", SendCommandAsync)
            .WithName("sendCommand")
            .WithSummary("Sets inputs, injects or clears a fault, plays a profile or advances time; answered once stored")
            .RequireOperatorWithinRate()
            .DescribeBody<UnitCommand>()
            .Produces<CommandReply>();
        api.MapPost("fleet/commands", SendFleetCommandAsync)
            .WithName("sendFleetCommand")
            .WithSummary("Sends a command to each simulated unit that `select` picks; answered once all have stored it")
            .RequireOperatorWithinRate()
            .DescribeBody<FleetCommandBody>()
            .Produces<FleetReply>();
        unit.MapPost("telemetry", ReportSampleAsync)
            .WithName("reportSample")
            .WithSummary("Hands a real unit's sample to its twin")
            .RequireAuthorization(policy => policy.RequireRole(Role.Operator.Wire(), Role.Device.Wire()))
            .DescribeBody<TelemetrySample>()
            .Produces(StatusCodes.Status202Accepted);
    }

    private static async Task<IResult> SendCommandAsync(string unit, HttpContext context, CommandDispatcher dispatcher)
    {
        var body = await context.ReadBodyAsync(CommandReader.MaxPayloadBytes);
        var command = WithTraceparentHeader(CommandReader.Read(body), context.Request);
        var result = await dispatcher.SendAsync(RequestChannel.Http, unit, command);
        var reply = result.Reply ?? new CommandReply(command.Id, Ok: true);
        return result.IsSuccess ? TypedResults.Ok(reply) : Problems.FromRefusal(result);
    }

    private static async Task<IResult> SendFleetCommandAsync(HttpContext context, CommandDispatcher dispatcher)
    {
        var body = await context.ReadBodyAsync(CommandReader.MaxPayloadBytes);
        var (command, selection) = CommandReader.ReadFleetCommand(body);
        var traced = WithTraceparentHeader(command, context.Request);

        // It is a 200 even when some units refuse, since the others have applied the command.
        var reply = await dispatcher.SendToFleetAsync(RequestChannel.Http, traced, selection);
        return TypedResults.Ok(reply);
    }

    private static async Task<IResult> ReportSampleAsync(
        string unit, HttpContext context, CommandDispatcher dispatcher, UserDirectory users, Instruments instruments)
    {
        var user = users.Find(context.User.Identity?.Name)?.User;
        if (user is null || !MayReport(user, unit))
        {
            instruments.RecordRefusal(RequestChannel.Http, RefusalReason.Denied);
            return Problems.Create(StatusCodes.Status403Forbidden, "a device may report only for its own units");
        }

        var body = await ReadSampleBodyAsync(unit, context, dispatcher);
        var result = await dispatcher.ReportPayloadAsync(RequestChannel.Http, unit, body);
        return result.IsSuccess ? TypedResults.StatusCode(StatusCodes.Status202Accepted) : Problems.FromRefusal(result);
    }

    /// <summary>A body that is too large is counted on its unit, like any other that is refused.</summary>
    private static async Task<byte[]> ReadSampleBodyAsync(string unit, HttpContext context, CommandDispatcher dispatcher)
    {
        try
        {
            var body = await context.ReadBodyAsync(TelemetryReader.MaxBatchBytes);
            if (TelemetryReader.FindSizeProblem(body) is { } tooLarge)
            {
                throw new BadHttpRequestException(tooLarge, StatusCodes.Status413PayloadTooLarge);
            }

            return body;
        }
        catch (BadHttpRequestException problem)
        {
            // Whatever answers the exception counts the refusal.
            await dispatcher.ReportAsync(RequestChannel.Http, unit, TelemetryReport.FromRefusal(problem.Message));
            throw;
        }
    }

    /// <summary>The route's policy has already kept viewers out.</summary>
    private static bool MayReport(User user, string unit) => user.Role != Role.Device || user.Owns(unit);

    /// <summary>A <c>traceparent</c> header replaces the body's field.</summary>
    private static UnitCommand WithTraceparentHeader(UnitCommand command, HttpRequest request) =>
        request.Headers.TraceParent is [string header] ? command with { Traceparent = header } : command;
}
