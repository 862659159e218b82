using System.Security.Cryptography;

namespace Twin.Host.Access;

/// <summary>
/// Files that are read together, and read again when they change. Their contents are compared, because file events and dates
/// miss the swap of a symbolic link, by which Kubernetes and certbot replace a file.
/// </summary>
internal sealed class WatchedFiles
{
    private readonly ImmutableArray<string> paths;
    private readonly Action read;
    private string fingerprintAtLastRead;
    private string fingerprintAtLastPoll;

    /// <summary>Reads the files for the first time, so that a bad one stops the start.</summary>
    /// <param name="paths">A null is left out.</param>
    /// <param name="read">Reads the files and puts their contents to use. If it throws, it must have changed nothing.</param>
    public WatchedFiles(IEnumerable<string?> paths, Action read)
    {
        this.paths = [.. paths.OfType<string>()];
        this.read = read;
        fingerprintAtLastRead = TakeFingerprint();
        fingerprintAtLastPoll = fingerprintAtLastRead;
        read();
    }

    /// <summary>
    /// Reads the files if they have changed, and are as they were at the previous call. So a file that is being written, or a
    /// certificate whose key follows in a moment, is left alone. Bad contents throw once, and are not tried again.
    /// </summary>
    /// <returns>Whether they were read.</returns>
    public bool ReadIfChanged()
    {
        var fingerprint = TakeFingerprint();
        var hasSettled = fingerprint == fingerprintAtLastPoll;
        fingerprintAtLastPoll = fingerprint;
        if (!hasSettled || fingerprint == fingerprintAtLastRead)
        {
            return false;
        }

        fingerprintAtLastRead = fingerprint;
        read();
        return true;
    }

    public override string ToString() => string.Join(", ", paths);

    private static string TakeFingerprint(string path)
    {
        try
        {
            // A pipe can be read only once, and opening a named one would wait for a writer. Its length is 0.
            var target = File.ResolveLinkTarget(path, returnFinalTarget: true) ?? new FileInfo(path);
            if (target is FileInfo { Exists: true, Length: 0 })
            {
                return "empty";
            }

            using var file = File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return file.CanSeek ? Convert.ToHexString(SHA256.HashData(file)) : "pipe";
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            // That is a change like any other: the read that follows fails too, and is reported.
            return problem.GetType().Name;
        }
    }

    private string TakeFingerprint() => string.Join(' ', paths.Select(TakeFingerprint));
}
