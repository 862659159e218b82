using Twin.Actors.Fleets;

namespace Twin.Host.Access;

/// <summary>Reads the users and the certificates again when their files change, and ends the sign-ins that lose by it.</summary>
internal sealed partial class FileReloader(
    AccessOptions access, Authenticator authenticator, ErrorReporter errors, ILogger<FileReloader> log) : BackgroundService
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(500);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(PollInterval);
        while (!access.WatchedFiles.IsEmpty && await timer.WaitForNextTickAsync(stoppingToken))
        {
            foreach (var files in access.WatchedFiles)
            {
                Reload(files);
            }
        }
    }

    private void Reload(WatchedFiles files)
    {
        try
        {
            var wasRead = files.ReadIfChanged();
            if (wasRead)
            {
                authenticator.EndLapsedSignIns();
                LogReloaded(files);
            }
        }
        catch (Exception problem)
        {
            // Whatever a file holds, the service goes on with what it had.
            errors.Count(ErrorPlace.Access);
            LogKept(files, problem.Message);
        }
    }

    [LoggerMessage(LogLevel.Information, "Reloaded {Files}")]
    private partial void LogReloaded(WatchedFiles files);

    [LoggerMessage(LogLevel.Warning, "Kept the old contents of {Files}: {Reason}")]
    private partial void LogKept(WatchedFiles files, string reason);
}
