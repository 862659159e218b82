using Microsoft.AspNetCore.Components;

namespace Twin.Host.Dashboard.Shell;

/// <summary>
/// A component that polls its data at a fixed interval while a browser shows it. However fast the fleet changes, it redraws no
/// more often than that, and nothing runs while no page is open.
/// </summary>
public abstract class LiveComponent : ComponentBase, IDisposable
{
    private readonly CancellationTokenSource disposed = new();

    protected virtual TimeSpan RefreshInterval => TimeSpan.FromMilliseconds(500);

    public void Dispose()
    {
        disposed.Cancel();
        disposed.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Reads the data that the component shows.</summary>
    /// <returns>Whether the component must be drawn again.</returns>
    protected abstract ValueTask<bool> RefreshAsync();

    protected override async Task OnParametersSetAsync() => await RefreshAsync();

    protected override void OnAfterRender(bool firstRender)
    {
        if (firstRender)
        {
            _ = PollAsync();
        }
    }

    private async Task PollAsync()
    {
        while (!disposed.IsCancellationRequested)
        {
            await Task.Delay(RefreshInterval, disposed.Token)
                .ConfigureAwait(ConfigureAwaitOptions.ContinueOnCapturedContext | ConfigureAwaitOptions.SuppressThrowing);
            if (disposed.IsCancellationRequested)
            {
                return;
            }

            try
            {
                var hasChanged = await RefreshAsync();
                if (hasChanged)
                {
                    StateHasChanged();
                }
            }
            catch (Exception exception)
            {
                // Blazor then shows its error notice. Otherwise the page would go on showing old data as if it were live.
                await DispatchExceptionAsync(exception);
                return;
            }
        }
    }
}
