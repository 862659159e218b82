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
/// The user of one browser tab. Every change that a page makes goes through here, so the role and the rate limit are checked
/// on the server.
/// </summary>
internal sealed class DashboardUser(
    AuthenticationStateProvider authentication,
    UserDirectory users,
    CommandDispatcher dispatcher,
    AlarmService alarms,
    CommandRateLimiter limiter,
    Instruments instruments,
    ISnackbar snackbar)
{
    private readonly string rateLimitKey = $"dashboard {Guid.NewGuid()}";

    /// <summary>Null on a service with no users.</summary>
    public string? Name
    {
        get
        {
            var name = Principal?.Identity?.Name;
            return string.IsNullOrEmpty(name) ? null : name;
        }
    }

    /// <summary>The directory is asked too, because a circuit keeps the role with which it was opened.</summary>
    public bool MayOperate => Principal?.IsInRole(Role.Operator.Wire()) == true && users.Find(Name)?.User.Role == Role.Operator;

    private ClaimsPrincipal? Principal
    {
        get
        {
            var stateTask = authentication.GetAuthenticationStateAsync();
            return stateTask.IsCompletedSuccessfully ? stateTask.Result.User : null;
        }
    }

    /// <summary>Sends a command to a unit. If it is refused, the user is shown why.</summary>
    /// <returns>Whether the unit accepted the command.</returns>
    public async Task<bool> SendAsync(string unit, UnitCommand command)
    {
        if (!TryAuthorizeAction())
        {
            return false;
        }

        var result = await dispatcher.SendAsync(RequestChannel.Dashboard, unit, command);
        if (!result.IsSuccess)
        {
            ShowRefusal(result.Error);
        }

        return result.IsSuccess;
    }

    /// <summary>Acknowledges one alarm, or all of them when the id is null. If that is refused, the user is shown why.</summary>
    public async Task AcknowledgeAsync(long? alarmId)
    {
        if (!TryAuthorizeAction())
        {
            return;
        }

        try
        {
            await alarms.AcknowledgeAsync(alarmId, by: Name ?? Role.Operator.Wire());
        }
        catch (FleetUnavailableException unavailable)
        {
            ShowRefusal(unavailable.Message);
        }
    }

    /// <summary>Checks the role and counts the action against the rate limit. A refusal is recorded and shown.</summary>
    private bool TryAuthorizeAction()
    {
        if (!MayOperate)
        {
            Refuse(RefusalReason.Denied, "only an operator may do this");
            return false;
        }

        var isWithinLimit = limiter.TryAcquire(rateLimitKey);
        if (!isWithinLimit)
        {
            Refuse(RefusalReason.TooFast, limiter.RefusalMessage);
        }

        return isWithinLimit;
    }

    private void Refuse(RefusalReason reason, string explanation)
    {
        instruments.RecordRefusal(RequestChannel.Dashboard, reason);
        ShowRefusal(explanation);
    }

    private void ShowRefusal(string? explanation) => snackbar.Add($"Refused: {explanation}", Severity.Error);
}
