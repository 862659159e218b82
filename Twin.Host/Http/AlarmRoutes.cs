using Microsoft.OpenApi;
using Twin.Host.Access;
using Twin.Host.Alarms;

namespace Twin.Host.Http;

/// <summary>The routes that list and acknowledge alarms.</summary>
internal static class AlarmRoutes
{
    private const int DefaultLimit = 100;
    private const int MaxLimit = 10_000;

    private static readonly QueryParameter Status = new("status", "active or cleared; both by default");
    private static readonly QueryParameter Acknowledged = new("acknowledged", "true or false", JsonSchemaType.Boolean);
    private static readonly QueryParameter Unit = new("unit", "A unit's id");
    private static readonly QueryParameter Name = new("name", "A rule's name, or health");
    private static readonly QueryParameter Severity = new("severity", "info, warning or critical: that one and those above it");
    private static readonly QueryParameter Offset = new("offset", "How many matching alarms to skip", JsonSchemaType.Integer);
    private static readonly QueryParameter Page = new("page", "In place of offset: which page, from 1", JsonSchemaType.Integer);
    private static readonly QueryParameter Limit =
        new("limit", $"The size of the page: {DefaultLimit} by default, and never more than {MaxLimit}", JsonSchemaType.Integer);

    public static void MapAlarmRoutes(this RouteGroupBuilder api)
    {
        api.MapGet("alarms", ListAlarmsAsync)
            .WithName("listAlarms")
            .WithSummary("The alarms that match every filter given, newest first")
            .WithQueryParameters(Status, Acknowledged, Unit, Name, Severity, Offset, Page, Limit)
            .ProducesProblem(StatusCodes.Status503ServiceUnavailable);
        api.MapPost("alarms/{unit}/{name}/acknowledge", AcknowledgeAsync)
            .WithName("acknowledgeAlarm")
            .WithSummary("Acknowledges the unit's latest alarm of that name; the first acknowledgement stands")
            .RequireOperatorWithinRate()
            .Produces<UnitAlarm>()
            .ProducesProblem(StatusCodes.Status404NotFound);
    }

    private static async Task<AlarmPage> ListAlarmsAsync(HttpRequest request, SqlAlarmStore store)
    {
        var query = new AlarmQuery
        {
            Status = Status.ReadOne(request)?.ReadEnum<AlarmStatus>(),
            IsAcknowledged = Acknowledged.ReadOne(request)?.ReadFlag(),
            Unit = ReadId(Unit.ReadOne(request)),
            Name = ReadId(Name.ReadOne(request)),
            Severity = Severity.ReadOne(request)?.ReadEnum<AlarmSeverity>(),
        };
        var limit = Math.Min(Limit.ReadOne(request)?.ReadWholeNumber(0, int.MaxValue) ?? DefaultLimit, MaxLimit);
        var alarms = await store.ListAsync(query, SearchRoutes.ReadOffset(request, pageSize: limit), limit);
        return new AlarmPage([.. alarms], await store.CountAsync(query));
    }

    private static async Task<IResult> AcknowledgeAsync(
        string unit, string name, HttpContext context, SqlAlarmStore store, AlarmService alarms)
    {
        var key = new AlarmKey(unit, name);
        var couldExist = UnitId.IsValid(unit) && UnitId.IsValid(name);
        if (!couldExist || await store.FindLatestAsync(key) is not { } alarm)
        {
            return Problems.Create(StatusCodes.Status404NotFound, $"{Spelling.Quote(unit)} has no alarm {Spelling.Quote(name)}");
        }

        var user = context.User.Identity?.Name;
        await alarms.AcknowledgeAsync(alarm.Id, by: string.IsNullOrEmpty(user) ? Role.Operator.Wire() : user);
        return TypedResults.Ok(await store.FindLatestAsync(key));
    }

    /// <summary>Other text could match nothing, and PostgreSQL would fail on a NUL in it.</summary>
    private static string? ReadId(DocumentNode? node)
    {
        if (node is not null && !UnitId.IsValid(node.ReadText()))
        {
            throw node.ExpectedError($"1 to {UnitId.MaxLength} letters, digits, '-', '_', '.' or ':'");
        }

        return node?.ReadText();
    }
}
