using Microsoft.AspNetCore.Components;

namespace Twin.Host.Dashboard.Shell;

/// <summary>
/// A component that looks for news at a fixed pace while a browser shows it. However fast the fleet changes, it redraws no more
/// often than that; and with no visitor, nothing runs.
/// </summary>
public abstract class LiveComponent : ComponentBase, IDisposable
{
    private readonly CancellationTokenSource gone = new();

    protected virtual TimeSpan Pace => TimeSpan.FromMilliseconds(500);

    public void Dispose()
    {
        gone.Cancel();
        gone.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Reads what the component shows, and says whether it changed.</summary>
    protected abstract ValueTask<bool> RefreshAsync();

    protected override async Task OnParametersSetAsync() => await RefreshAsync();

    protected override void OnAfterRender(bool firstRender)
    {
        if (firstRender)
        {
            _ = WatchAsync();
        }
    }

    private async Task WatchAsync()
    {
        while (!gone.IsCancellationRequested)
        {
            await Task.Delay(Pace, gone.Token)
                .ConfigureAwait(ConfigureAwaitOptions.ContinueOnCapturedContext | ConfigureAwaitOptions.SuppressThrowing);
            try
            {
                if (!gone.IsCancellationRequested && await RefreshAsync())
                {
                    StateHasChanged();
                }
            }
            catch (Exception problem)
            {
                // A page that has stopped must say so, and not go on showing the past.
                await DispatchExceptionAsync(problem);
                return;
            }
        }
    }
}
