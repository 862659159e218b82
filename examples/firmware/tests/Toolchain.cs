using System.Diagnostics;
using Firmware.Bridge;
using Xunit.Abstractions;
using DiagnosticMessage = Xunit.Sdk.DiagnosticMessage;

namespace Firmware.Tests;

/// <summary>Builds the firmware and starts Renode, once for all the tests. A test that lacks a program is skipped.</summary>
public sealed class Toolchain : IDisposable
{
    private readonly Lazy<Renode> renode;

    public Toolchain(IMessageSink diagnostics) => renode = new Lazy<Renode>(() => StartOrSayWhyNot(diagnostics));

    /// <summary>Wires one build of the firmware to the reference board, with the chip at a corner.</summary>
    /// <param name="build">The name of an ELF file that the Makefile makes.</param>
    public FirmwareBench Boot(string build, Corner corner)
    {
        var unit = new BacklightUnit(BoardDesign.Load("bd81a74-reference"), corner);
        return new FirmwareBench(renode.Value, PathTo("renode/board.repl"), PathTo($"bin/{build}.elf"), unit);
    }

    public void Dispose()
    {
        if (renode.IsValueCreated)
        {
            renode.Value.Dispose();
        }
    }

    private static string PathTo(string name) => Path.Combine(AppContext.BaseDirectory, name);

    /// <summary><c>dotnet test</c> prints a diagnostic message, but by default not the reason of a skipped test.</summary>
    private static Renode StartOrSayWhyNot(IMessageSink diagnostics)
    {
        try
        {
            return BuildAndStart();
        }
        catch (SkipException skip)
        {
            diagnostics.OnMessage(new DiagnosticMessage($"The firmware tests are skipped: {skip.Message}"));
            throw;
        }
    }

    private static Renode BuildAndStart()
    {
        var program = Require("renode", "conda-forge's renode-cli");
        Require("arm-none-eabi-gcc", "Debian's gcc-arm-none-eabi");
        Build(Require("make", "Debian's make"));
        return new Renode(program, PathTo("renode/BacklightBridge.cs"));
    }

    private static void Build(string make)
    {
        var start = new ProcessStartInfo(make, ["--silent", "--directory", AppContext.BaseDirectory, "OUT=bin"])
        {
            RedirectStandardError = true,
        };
        using var process = Process.Start(start) ?? throw new InvalidOperationException("make did not start.");
        var errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"The firmware does not build:\n{errors}");
        }
    }

    /// <summary>Finds a program on the PATH, or where <c>.ci/run</c> installs Renode.</summary>
    private static string Require(string name, string package)
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).ToList();
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            folders.Add(Path.Combine(folder.FullName, "artifacts", "renode", "bin"));
        }

        var file = OperatingSystem.IsWindows() ? name + ".exe" : name;
        if (folders.Select(folder => Path.Combine(folder, file)).FirstOrDefault(File.Exists) is { } path)
        {
            return path;
        }

        var reason = $"{name} is not installed. It comes with {package}; see docs/firmware.md.";
        if (Environment.GetEnvironmentVariable("CI") == "true")
        {
            throw new FileNotFoundException($"{reason} CI must not skip a test.");
        }

        throw new SkipException(reason);
    }
}
