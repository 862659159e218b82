using System.Security.Claims;
using Microsoft.AspNetCore.Components.Authorization;
using MudBlazor;
using Twin.Actors.Fleets;
using Twin.Host.Access;
using Twin.Host.Alarms;
using Twin.Host.Commands;
using Twin.Host.Observability;

namespace Twin.Host.Dashboard.Shell;

/// <summary>
/// Who is looking at a page. Whatever a page changes goes through here, where the role is checked on the server.
/// </summary>
internal sealed class Visitor(
    AuthenticationStateProvider authentication, CommandDispatcher dispatcher, AlarmService alarms, CommandLimiter limiter, Instruments instruments,
    ISnackbar messages)
{
    private readonly string client = $"dashboard {Guid.NewGuid()}";

    /// <summary>Null on a service with no users.</summary>
    public string? Name => User?.Identity?.Name is { Length: > 0 } name ? name : null;

    public bool MayOperate => User?.IsInRole(Role.Operator.Wire()) == true;

    private ClaimsPrincipal? User =>
        authentication.GetAuthenticationStateAsync() is { IsCompletedSuccessfully: true } known ? known.Result.User : null;

    /// <summary>Whether the unit took the command. If not, the visitor is told why.</summary>
    public async Task<bool> SendAsync(string unit, UnitCommand command)
    {
        if (!Admitted())
        {
            return false;
        }

        var verdict = await dispatcher.SendAsync(RequestChannel.Dashboard, unit, command);
        return verdict.Ok || Tell(verdict.Error);
    }

    /// <param name="alarm">Null is every alarm.</param>
    public async Task<bool> AcknowledgeAsync(long? alarm)
    {
        if (!Admitted())
        {
            return false;
        }

        try
        {
            await alarms.AcknowledgeAsync(alarm, Name ?? Role.Operator.Wire());
            return true;
        }
        catch (FleetUnavailableException problem)
        {
            return Tell(problem.Message);
        }
    }

    private bool Admitted() =>
        !MayOperate ? Refuse(RefusalReason.Denied, "only an operator may do this")
        : limiter.Admits(client) || Refuse(RefusalReason.TooFast, limiter.Refusal);

    private bool Refuse(RefusalReason reason, string why)
    {
        instruments.Refused(RequestChannel.Dashboard, reason);
        return Tell(why);
    }

    private bool Tell(string? why)
    {
        messages.Add($"Refused: {why}", Severity.Error);
        return false;
    }
}
