using Microsoft.JSInterop;

namespace Twin.Host.Dashboard.Shell;

/// <summary>Helps with JavaScript interop calls to a browser that may be closed at any moment.</summary>
internal static class BrowserInterop
{
    /// <summary>Makes the call, and ignores the exceptions that only mean that the page has gone.</summary>
    public static async Task IgnoreDisconnectAsync(Func<Task> call)
    {
        try
        {
            await call();
        }
        catch (Exception exception) when (IsDisconnect(exception))
        {
            // There is no page left to update.
        }
    }

    private static bool IsDisconnect(Exception exception) =>
        exception is JSDisconnectedException or OperationCanceledException or ObjectDisposedException;
}
