using static System.FormattableString;

namespace Firmware.Bridge;

/// <summary>
/// A microcontroller in Renode, wired to a backlight's twin. Both stand still except during <see cref="Run"/>. In between,
/// the test may read the unit, inject faults and change its supply.
/// </summary>
public sealed class FirmwareBench : IDisposable
{
    private static readonly TimeSpan PollTime = TimeSpan.FromMilliseconds(10);

    private readonly Renode renode;
    private readonly TwinLink link;

    /// <param name="platform">A Renode platform file with a <c>BacklightBridge</c> that is named <c>backlight</c>.</param>
    /// <param name="firmware">The ELF file, just as it would be flashed.</param>
    /// <param name="unit">The bench disposes of it.</param>
    public FirmwareBench(Renode renode, string platform, string firmware, BacklightUnit unit)
    {
        this.renode = renode;
        Unit = unit;

        renode.Execute("Clear");
        renode.Execute("mach create");
        renode.Execute($"machine LoadPlatformDescription {Renode.Quote(platform)}");
        renode.Execute($"sysbus LoadELF {Renode.Quote(firmware)}");

        // Do not wait for the wall clock, and let no race between Renode's threads decide an order.
        renode.Execute("emulation SetAdvanceImmediately true");
        renode.Execute("emulation SetGlobalSerialExecution true");

        // Timers and edges keep their exact times within a quantum, so a long one only saves work.
        renode.Execute("emulation SetGlobalQuantum \"0.001\"");

        link = new TwinLink(unit);
        renode.Execute($"backlight Connect {link.Port}");
        link.ThrowIfFailed();
    }

    public BacklightUnit Unit { get; }

    /// <summary>The lines that the firmware has printed so far.</summary>
    public IReadOnlyList<UartLine> Uart => link.UartLines;

    /// <summary>How the firmware reads an undefined FAIL pin. By default it reads low, which looks like a fault.</summary>
    public bool UndefinedReadsHigh
    {
        get => link.UndefinedReadsHigh;
        set => link.UndefinedReadsHigh = value;
    }

    /// <summary>Runs the firmware and the unit together.</summary>
    public void Run(TimeSpan time)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(time, TimeSpan.Zero);

        // The first sync shows the firmware what the test has just done to the unit.
        renode.Execute(Invariant($"backlight Sync; emulation RunFor \"{time.TotalSeconds:F7}\"; backlight Sync"));
        link.ThrowIfFailed();
    }

    /// <summary>Runs until a condition holds, which is tried every 10 ms. False if it has not by the limit.</summary>
    public bool RunUntil(Func<bool> condition, TimeSpan limit)
    {
        var end = Unit.Now + limit;
        while (!condition() && Unit.Now < end)
        {
            Run(PollTime);
        }

        return condition();
    }

    public void Dispose()
    {
        link.Dispose();
        Unit.Dispose();
    }
}
