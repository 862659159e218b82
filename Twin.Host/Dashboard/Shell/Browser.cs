using Microsoft.JSInterop;

namespace Twin.Host.Dashboard.Shell;

internal static class Browser
{
    /// <summary>Calls into the browser, whose visitor may leave at any moment. That is no error.</summary>
    public static async Task CallAsync(Func<Task> call)
    {
        try
        {
            await call();
        }
        catch (Exception problem)
            when (problem is JSDisconnectedException or OperationCanceledException or ObjectDisposedException)
        {
            // There is no one left to draw for.
        }
    }
}
