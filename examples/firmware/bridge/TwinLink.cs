using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Runtime.ExceptionServices;
using System.Text;

namespace Firmware.Bridge;

/// <summary>A line that the firmware printed, and the unit's time when it ended.</summary>
public sealed record UartLine(TimeSpan At, string Text);

/// <summary>
/// The twin's side of <c>renode/BacklightBridge.cs</c>. For each request it advances the unit to the machine's time, applies the
/// edge, and answers with the FAIL pins. Requests come only while the test waits for Renode, so the two never share the unit.
/// </summary>
internal sealed class TwinLink : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, port: 0);
    private readonly List<UartLine> uartLines = [];
    private readonly StringBuilder unfinishedLine = new();
    private readonly BacklightUnit unit;
    private readonly TimeSpan bootTime;
    private ExceptionDispatchInfo? failure;

    public TwinLink(BacklightUnit unit)
    {
        this.unit = unit;
        bootTime = unit.Now;
        listener.Start();
        new Thread(Serve) { IsBackground = true, Name = nameof(TwinLink) }.Start();
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public IReadOnlyList<UartLine> UartLines => [.. uartLines];

    public bool UndefinedReadsHigh { get; set; }

    /// <summary>Throws, on the test's thread, whatever ended the link.</summary>
    public void ThrowIfFailed() => failure?.Throw();

    public void Dispose() => listener.Dispose();

    private void Serve()
    {
        TcpClient? renode = null;
        try
        {
            renode = listener.AcceptTcpClient();
            renode.NoDelay = true;
            var requests = new StreamReader(renode.GetStream());
            var answers = new StreamWriter(renode.GetStream()) { AutoFlush = true };
            while (requests.ReadLine() is { } request)
            {
                Apply(request);
                answers.WriteLine($"{ToBit(unit.Pins.Fail1)}{ToBit(unit.Pins.Fail2)}");
            }
        }
        catch (Exception problem)
        {
            failure = ExceptionDispatchInfo.Capture(problem);
        }
        finally
        {
            // This lets Renode go on, so it comes after the failure is noted.
            renode?.Dispose();
        }
    }

    private void Apply(string request)
    {
        if (request.Split(' ') is not [var nanoseconds, var what, var value])
        {
            throw new InvalidDataException($"The bridge sent '{request}'.");
        }

        var machineTime = TimeSpan.FromTicks(long.Parse(nanoseconds, CultureInfo.InvariantCulture) / TimeSpan.NanosecondsPerTick);
        var lag = bootTime + machineTime - unit.Now;
        if (lag < TimeSpan.Zero)
        {
            throw new InvalidOperationException("The unit is ahead of the firmware. Let time pass only with FirmwareBench.Run.");
        }

        unit.Advance(lag);
        switch (what)
        {
            case "en":
                unit.Set(en: value == "1");
                break;
            case "pwm":
                unit.SetPwmPin(high: value == "1");
                break;
            case "uart":
                ReceiveCharacter((char)byte.Parse(value, CultureInfo.InvariantCulture));
                break;
        }
    }

    private void ReceiveCharacter(char character)
    {
        if (character != '\n')
        {
            unfinishedLine.Append(character);
            return;
        }

        uartLines.Add(new UartLine(unit.Now, unfinishedLine.ToString().TrimEnd('\r')));
        unfinishedLine.Clear();
    }

    /// <summary>A pin that the chip lacks reads high, as from a pull-up alone.</summary>
    private char ToBit(PinLevel? level) => level switch
    {
        PinLevel.Low => '0',
        PinLevel.Undefined when !UndefinedReadsHigh => '0',
        _ => '1',
    };
}
