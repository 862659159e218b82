using System.Runtime.InteropServices;

namespace Twin.Host.Cli;

/// <summary>Turns Ctrl+C and SIGTERM into a cancellation. A second one ends the process at once.</summary>
internal sealed class StopSignal : IDisposable
{
    private const int EchoMs = 1000;

    private readonly CancellationTokenSource source;
    private readonly PosixSignalRegistration[] signals;
    private long firstAt;

    public StopSignal(CancellationToken caller)
    {
        source = CancellationTokenSource.CreateLinkedTokenSource(caller);
        signals =
            [PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop), PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop)];
    }

    public CancellationToken Token => source.Token;

    public void Dispose()
    {
        Array.ForEach(signals, signal => signal.Dispose());
        source.Dispose();
    }

    private void Stop(PosixSignalContext signal)
    {
        // A parent may pass on a signal that its whole group has had, and such an echo is not a second one.
        signal.Cancel = !source.IsCancellationRequested || Environment.TickCount64 - firstAt < EchoMs;
        if (!source.IsCancellationRequested)
        {
            firstAt = Environment.TickCount64;
            _ = source.CancelAsync();
        }
    }
}
