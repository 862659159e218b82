using System.Diagnostics;
using Microsoft.AspNetCore.Components;
using Twin.Actors.Fleets;

namespace Twin.Host.Dashboard.Shell;

/// <summary>
/// A component that polls its data at a fixed interval while a browser shows it. However fast the fleet changes, it redraws no
/// more often than that, and nothing runs while no page is open.
/// </summary>
public abstract class LiveComponent : ComponentBase, IDisposable
{
    /// <summary>A page of a very large fleet is redrawn less often, so that it takes no more than a tenth of a core.</summary>
    private const int PausesPerDrawingTime = 9;

    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource disposed = new();

    [Inject]
    internal ErrorReporter Errors { get; set; } = null!;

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

    private TimeSpan ChoosePause(TimeSpan drawingTime)
    {
        var pauseTicks = Math.Min(drawingTime.Ticks * PausesPerDrawingTime, LongestPause.Ticks);
        return TimeSpan.FromTicks(Math.Max(pauseTicks, RefreshInterval.Ticks));
    }

    private async Task PollAsync()
    {
        var pause = RefreshInterval;
        while (!disposed.IsCancellationRequested)
        {
            await Task.Delay(pause, disposed.Token)
                .ConfigureAwait(ConfigureAwaitOptions.ContinueOnCapturedContext | ConfigureAwaitOptions.SuppressThrowing);
            if (disposed.IsCancellationRequested)
            {
                return;
            }

            try
            {
                var began = Stopwatch.GetTimestamp();
                var hasChanged = await RefreshAsync();
                if (hasChanged)
                {
                    StateHasChanged();
                }

                pause = ChoosePause(Stopwatch.GetElapsedTime(began));
            }
            catch (Exception exception)
            {
                Errors.Count(ErrorPlace.Dashboard);

                // Blazor logs it, and shows its error notice. Otherwise the page would go on showing old data as if it were live.
                await DispatchExceptionAsync(exception);
                return;
            }
        }
    }
}
