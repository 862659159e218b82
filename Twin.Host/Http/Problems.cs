using Microsoft.AspNetCore.WebUtilities;
using Twin.Actors.Fleets;

namespace Twin.Host.Http;

/// <summary>Makes the API's error responses, which are RFC 9457 problem details.</summary>
internal static class Problems
{
    public static IResult Create(int status, string? detail) =>
        TypedResults.Problem(detail, statusCode: status, title: ReasonPhrases.GetReasonPhrase(status));

    /// <summary>The response to a request that the fleet did not carry out.</summary>
    public static IResult FromRefusal(FleetResult result)
    {
        var status = result.Kind switch
        {
            FleetResultKind.UnknownUnit => StatusCodes.Status404NotFound,
            FleetResultKind.Unavailable => StatusCodes.Status503ServiceUnavailable,
            _ => StatusCodes.Status400BadRequest,
        };
        return Create(status, result.Error);
    }

    public static IResult UnknownUnit(string unit) =>
        Create(StatusCodes.Status404NotFound, $"there is no unit {Spelling.Quote(unit)}");
}
