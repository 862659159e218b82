using Twin.Actors.Fleets;
using Twin.Host.Observability;

namespace Twin.Host.Http;

/// <summary>Turns exceptions, and client errors with no body, into <see cref="Problems"/>. No stack trace gets out.</summary>
internal sealed partial class ProblemMiddleware(
    RequestDelegate next, Instruments instruments, ErrorReporter errors, ILogger<ProblemMiddleware> log)
{
    public async Task InvokeAsync(HttpContext context)
    {
        IResult? problem = null;
        try
        {
            await next(context);
            if (IsClientErrorWithoutBody(context.Response))
            {
                problem = DescribeStatus(context);
            }
        }
        catch (Exception failure) when (CanStillRespond(context))
        {
            problem = DescribeException(failure, context.Request);
        }

        if (problem is not null)
        {
            await problem.ExecuteAsync(context);
        }
    }

    private static bool CanStillRespond(HttpContext context) =>
        !context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested;

    /// <summary>Routing answers 404 and 405 with only a status. A 499 has no client left to read a body.</summary>
    private static bool IsClientErrorWithoutBody(HttpResponse response)
    {
        var isClientError =
            response.StatusCode is >= StatusCodes.Status400BadRequest and < StatusCodes.Status499ClientClosedRequest;
        return isClientError && !response.HasStarted && response.ContentType is null;
    }

    private static IResult DescribeStatus(HttpContext context)
    {
        var status = context.Response.StatusCode;
        var detail = status switch
        {
            StatusCodes.Status404NotFound =>
                $"there is nothing at {Spelling.Quote(context.Request.Path)}; /openapi/v1.json lists the routes",
            StatusCodes.Status405MethodNotAllowed => $"this route takes {context.Response.Headers.Allow}",
            _ => null,
        };
        return Problems.Create(status, detail);
    }

    private IResult DescribeException(Exception failure, HttpRequest request)
    {
        switch (failure)
        {
            case InputException:
                return Refuse(RefusalReason.Invalid, StatusCodes.Status400BadRequest, failure);
            case BadHttpRequestException { StatusCode: StatusCodes.Status413PayloadTooLarge }:
                return Refuse(RefusalReason.TooLarge, StatusCodes.Status413PayloadTooLarge, failure);
            case BadHttpRequestException badRequest:
                return Refuse(RefusalReason.Invalid, badRequest.StatusCode, failure);
            case FleetUnavailableException:
                return Refuse(RefusalReason.Unavailable, StatusCodes.Status503ServiceUnavailable, failure);
            default:
                errors.Count(ErrorPlace.Http);
                LogFailed(failure, request.Method, request.Path);
                return Problems.Create(StatusCodes.Status500InternalServerError, "the service failed; its log has the cause");
        }
    }

    /// <summary>Counts a refusal, and answers with the exception's message, which is written for the client.</summary>
    private IResult Refuse(RefusalReason reason, int status, Exception failure)
    {
        instruments.RecordRefusal(RequestChannel.Http, reason);
        return Problems.Create(status, failure.Message);
    }

    [LoggerMessage(LogLevel.Error, "{Method} {Path} failed")]
    private partial void LogFailed(Exception failure, string method, PathString path);
}
