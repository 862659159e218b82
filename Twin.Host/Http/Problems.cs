using Microsoft.AspNetCore.WebUtilities;
using Twin.Actors.Fleets;
using Twin.Host.Observability;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Http;

/// <summary>Answers every error as RFC 9457 problem details, and never with a stack trace.</summary>
internal sealed partial class Problems(RequestDelegate next, Instruments instruments, ILogger<Problems> log)
{
    public static IResult Of(int status, string? detail) =>
        TypedResults.Problem(detail, statusCode: status, title: ReasonPhrases.GetReasonPhrase(status));

    public static IResult Of(FleetResult verdict) => Of(
        verdict.Ruling switch
        {
            FleetResultKind.UnknownUnit => StatusCodes.Status404NotFound,
            FleetResultKind.Unavailable => StatusCodes.Status503ServiceUnavailable,
            _ => StatusCodes.Status400BadRequest,
        },
        verdict.Error);

    public static IResult UnknownUnit(string unit) =>
        Of(StatusCodes.Status404NotFound, $"there is no unit {Spelling.Quote(unit)}");

    public async Task InvokeAsync(HttpContext context)
    {
        IResult? problem;
        try
        {
            await next(context);
            problem = context.Response is { HasStarted: false, StatusCode: >= 400 and < 499, ContentType: null }
                ? Bare(context)
                : null;
        }
        catch (Exception failure) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            problem = Explain(failure, context.Request);
        }

        if (problem is not null)
        {
            await problem.ExecuteAsync(context);
        }
    }

    private static IResult Bare(HttpContext context) => Of(context.Response.StatusCode, context.Response.StatusCode switch
    {
        StatusCodes.Status404NotFound =>
            $"there is nothing at {Spelling.Quote(context.Request.Path)}; /openapi/v1.json lists the routes",
        StatusCodes.Status405MethodNotAllowed => $"this route takes {context.Response.Headers.Allow}",
        _ => null,
    });

    private IResult Explain(Exception failure, HttpRequest request)
    {
        switch (failure)
        {
            case InputException:
                instruments.Refused(RequestChannel.Http, RefusalReason.Invalid);
                return Of(StatusCodes.Status400BadRequest, failure.Message);
            case BadHttpRequestException { StatusCode: var status }:
                instruments.Refused(
                    RequestChannel.Http, status == StatusCodes.Status413PayloadTooLarge ? RefusalReason.TooLarge : RefusalReason.Invalid);
                return Of(status, failure.Message);
            case FleetUnavailableException:
                instruments.Refused(RequestChannel.Http, RefusalReason.Unavailable);
                return Of(StatusCodes.Status503ServiceUnavailable, failure.Message);
            default:
                LogFailed(failure, request.Method, request.Path);
                return Of(StatusCodes.Status500InternalServerError, "the service failed; its log has the cause");
        }
    }

    [LoggerMessage(LogLevel.Error, "{Method} {Path} failed")]
    private partial void LogFailed(Exception failure, string method, PathString path);
}
