using System.Runtime.InteropServices;

namespace Twin.Host.Cli;

/// <summary>Turns Ctrl+C and SIGTERM into a cancellation. A second signal ends the process at once.</summary>
internal sealed class StopSignal : IDisposable
{
    /// <summary>
    /// A parent process may forward a signal that the whole process group has already had.
    /// A signal that comes this soon after the first is taken for such a duplicate.
    /// </summary>
    private const int DuplicateWindowMs = 1000;

    private readonly CancellationTokenSource source;
    private readonly PosixSignalRegistration interrupt;
    private readonly PosixSignalRegistration terminate;
    private long firstSignalMs;

    public StopSignal(CancellationToken cancellation)
    {
        source = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
    }

    /// <summary>Cancelled by the first signal, or by the token that the constructor was given.</summary>
    public CancellationToken Token => source.Token;

    public void Dispose()
    {
        interrupt.Dispose();
        terminate.Dispose();
        source.Dispose();
    }

    /// <summary>Unless <see cref="PosixSignalContext.Cancel"/> is set here, the runtime ends the process.</summary>
    private void OnSignal(PosixSignalContext signal)
    {
        if (source.IsCancellationRequested)
        {
            var isDuplicate = Environment.TickCount64 - firstSignalMs < DuplicateWindowMs;
            signal.Cancel = isDuplicate;
            return;
        }

        signal.Cancel = true;
        firstSignalMs = Environment.TickCount64;
        _ = source.CancelAsync();
    }
}
