using System.Collections.Concurrent;
using System.Diagnostics;

namespace Firmware.Bridge;

/// <summary>One Renode process, driven through its console. It starts slowly, so share it among tests, one at a time.</summary>
public sealed class Renode : IDisposable
{
    /// <summary>The start of what <c>currentTime</c> prints.</summary>
    private const string SuccessMark = "Current virtual time";

    /// <summary>A comment, which the console echoes once the line before it has been run.</summary>
    private const string EndMark = "# end of command";

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("renode-");
    private readonly BlockingCollection<string> output = [];
    private readonly ConcurrentQueue<string> errorOutput = new();
    private readonly Process process;

    /// <param name="program">The path of <c>renode</c>.</param>
    /// <param name="bridgeSource">The path of <c>BacklightBridge.cs</c>.</param>
    public Renode(string program, string bridgeSource)
    {
        process = new Process { StartInfo = DescribeStart(program) };
        process.OutputDataReceived += (_, line) => ReceiveOutput(line.Data);
        process.ErrorDataReceived += (_, line) => errorOutput.Enqueue(line.Data ?? "");
        process.Start();
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        try
        {
            Execute($"include {Quote(bridgeSource)}");
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>How long a command may take, by the wall clock, before Renode counts as hung.</summary>
    public TimeSpan Patience { get; set; } = TimeSpan.FromMinutes(3);

    /// <summary>A file's path, as a command takes it.</summary>
    public static string Quote(string path) => $"\"{Path.GetFullPath(path).Replace('\\', '/')}\"";

    /// <summary>Runs a command of Renode's monitor, and returns what it printed.</summary>
    /// <exception cref="InvalidOperationException">The command failed, or Renode has ended.</exception>
    public string Execute(string command)
    {
        // The monitor gives no status. It skips the rest of a line after an error, and goes on with the next line.
        process.StandardInput.WriteLine($"{command}; currentTime");
        process.StandardInput.WriteLine(EndMark);

        var printed = ReadUpToEndMark(command);
        var successAt = printed.LastIndexOf(SuccessMark, StringComparison.Ordinal);
        if (successAt < 0)
        {
            throw new InvalidOperationException($"Renode refused '{command}':\n{printed}");
        }

        var echo = $"{command}; currentTime";
        var echoAt = printed.IndexOf(echo, StringComparison.Ordinal);
        var resultAt = echoAt < 0 ? 0 : echoAt + echo.Length;
        return printed[resultAt..successAt].Trim();
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
        output.Dispose();
        folder.Delete(recursive: true);
    }

    private ProcessStartInfo DescribeStart(string program)
    {
        // The log is hidden because another thread writes it, in the middle of the monitor's lines.
        var start = new ProcessStartInfo(program, ["--console", "--disable-gui", "--plain", "--hide-log"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // Renode's settings, history and temporary files stay apart from the user's own.
        start.Environment["XDG_CONFIG_HOME"] = folder.FullName;
        start.Environment["TMPDIR"] = folder.FullName;

        // conda-forge's launcher expects its environment to be active.
        var launcher = File.ResolveLinkTarget(program, returnFinalTarget: true)?.FullName ?? program;
        var prefix = Path.GetFullPath(Path.Combine(launcher, "..", ".."));
        if (Directory.Exists(Path.Combine(prefix, "conda-meta")))
        {
            start.Environment["CONDA_PREFIX"] = prefix;
            start.Environment["DOTNET_ROOT"] = Path.Combine(prefix, "lib", "dotnet");
        }

        return start;
    }

    private void ReceiveOutput(string? line)
    {
        if (line is null)
        {
            output.CompleteAdding();
        }
        else
        {
            output.Add(line);
        }
    }

    private string ReadUpToEndMark(string command)
    {
        var lines = new List<string>();
        while (output.TryTake(out var line, Patience))
        {
            if (line.Contains(EndMark, StringComparison.Ordinal))
            {
                return string.Join('\n', lines);
            }

            lines.Add(line);
        }

        var problem = output.IsCompleted ? "ended during" : "never finished";
        process.Kill(entireProcessTree: true);
        throw new InvalidOperationException($"Renode {problem} '{command}':\n{string.Join('\n', lines.Concat(errorOutput))}");
    }
}
