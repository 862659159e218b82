using System.Text.RegularExpressions;
using Firmware.Bridge;

namespace Firmware.Tests;

/// <summary>What any build of the firmware has to do. Each method throws if the one on the bench does not.</summary>
internal static class Requirements
{
    /// <summary>Long enough for the firmware's reset and its check at start: 20 ms and 230 ms.</summary>
    private static readonly TimeSpan StartTime = TimeSpan.FromMilliseconds(270);

    public static void StartsAndDims(FirmwareBench bench)
    {
        bench.Run(StartTime + TimeSpan.FromMilliseconds(30));

        AssertReports(bench, "on");
        AssertIsLitAndDimmed(bench);
        Assert.Empty(bench.Unit.Events.OfType<FailChanged>());
    }

    /// <summary>The chip limits the current at once, and holds FAIL1 low until EN resets it.</summary>
    public static void RecoversFromBriefOutputShort(FirmwareBench bench)
    {
        bench.Run(StartTime);
        bench.Unit.Inject(new Fault(FaultKind.VoutShort), lasting: TimeSpan.FromMilliseconds(10));
        bench.Run(StartTime + TimeSpan.FromMilliseconds(20));

        AssertReports(bench, "on", "retrying: FAIL1", "recovered");
        AssertIsLitAndDimmed(bench);
    }

    /// <summary>The short lasts until its channel latches. At 40 % duty that takes up to 130 ms / 0.4 = 325 ms.</summary>
    public static void RecoversFromBriefLedShort(FirmwareBench bench)
    {
        bench.Run(StartTime);
        bench.Unit.Inject(new Fault(FaultKind.LedShort) { Channel = 3, Leds = 2 });
        Assert.True(bench.RunUntil(() => bench.Unit.Events.OfType<Latched>().Any(), TimeSpan.FromMilliseconds(340)));
        bench.Unit.Clear();
        bench.Run(StartTime);

        AssertReports(bench, "on", "retrying: FAIL2", "recovered");
        AssertIsLitAndDimmed(bench);
    }

    /// <summary>
    /// VOUT rises to the OVP level, where the open channel latches and both pins are low. On the way up the converter may reach
    /// its current limit, so the firmware may first see FAIL1 alone.
    /// </summary>
    public static void GivesUpOnOpenString(FirmwareBench bench)
    {
        bench.Run(StartTime);
        bench.Unit.Inject(new Fault(FaultKind.LedOpen) { Channel = 2 });
        bench.Run(TimeSpan.FromMilliseconds(150));

        AssertReports(bench, "on", "retrying: FAIL1( FAIL2)?", "failed: FAIL1 FAIL2");
        AssertIsOff(bench);
    }

    /// <summary>This shows only after the chip's whole count, so the firmware must not call the start sound too soon.</summary>
    public static void NeverCallsShortedLedsSound(FirmwareBench bench)
    {
        bench.Unit.Inject(new Fault(FaultKind.LedShort) { Channel = 3, Leds = 2 });
        bench.Run(TimeSpan.FromMilliseconds(420));

        AssertReports(bench, "retrying: FAIL2", "failed: FAIL2");
        AssertIsOff(bench);
    }

    /// <summary>Whatever the firmware prints, it must not have broken a rule of the datasheet on the way.</summary>
    /// <param name="expected">A regular expression for each line.</param>
    private static void AssertReports(FirmwareBench bench, params string[] expected)
    {
        if (bench.Unit.Events.OfType<RuleBroken>().FirstOrDefault() is { } broken)
        {
            Assert.Fail($"At {broken.T * 1000:F1} ms, {broken.Message}");
        }

        var text = string.Join('\n', bench.Uart.Select(line => line.Text));
        if (!Regex.IsMatch(text, $"^{string.Join('\n', expected)}$"))
        {
            var printed = bench.Uart.Select(line => $"'{line.Text}' at {line.At.TotalMilliseconds:F1} ms");
            Assert.Fail($"The UART should say '{string.Join("', '", expected)}', but says {string.Join(", ", printed)}");
        }
    }

    private static void AssertIsLitAndDimmed(FirmwareBench bench)
    {
        var state = bench.Unit.State;
        Assert.Equal(Mode.Running, state.Mode);
        Assert.Equal(Health.Ok, state.Health);
        Assert.Equal(0.4, state.Brightness ?? 0, tolerance: 0.01);
        Assert.Equal(new PinLevels { Fail1 = PinLevel.High, Fail2 = PinLevel.High }, state.Pins);
    }

    private static void AssertIsOff(FirmwareBench bench)
    {
        Assert.Equal(Mode.Off, bench.Unit.State.Mode);
        Assert.Equal(0, bench.Unit.State.Brightness);
    }
}
