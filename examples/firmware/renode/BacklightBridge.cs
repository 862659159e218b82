// Renode compiles this file when it starts. It is no part of the test project.
using System;
using System.IO;
using System.Net;
using System.Net.Sockets;
using Antmicro.Renode.Core;
using Antmicro.Renode.Exceptions;
using Antmicro.Renode.Logging;
using Antmicro.Renode.Peripherals.Timers;
using Antmicro.Renode.Peripherals.UART;

namespace Antmicro.Renode.Peripherals.Miscellaneous
{
    /// <summary>
    /// The LED driver's pins, as a Renode peripheral. At each edge of EN or PWM, and at a steady rate in between, it sends the
    /// twin a line and holds the machine until the answer gives the FAIL pins. So neither side ever runs ahead by wall time.
    /// </summary>
    /// <remarks>
    /// A line is <c>NANOSECONDS WHAT VALUE</c>, where WHAT is <c>en</c>, <c>pwm</c>, <c>uart</c> or <c>sync</c>. The answer is
    /// the levels of FAIL1 and FAIL2, such as <c>10</c>.
    /// </remarks>
    public class BacklightBridge : IGPIOReceiver, IDisposable
    {
        private const int EnInput = 0;
        private const int PwmInput = 1;
        private const ulong MicrosecondsPerSecond = 1000000;

        private readonly IMachine machine;
        private readonly LimitTimer syncTimer;
        private readonly bool[] inputLevels = new bool[2];
        private TcpClient twin;
        private StreamReader answers;
        private StreamWriter requests;

        /// <param name="uart">What this prints is passed on to the test.</param>
        /// <param name="syncMicroseconds">The firmware sees a change of a FAIL pin at most this late.</param>
        public BacklightBridge(IMachine machine, IUART uart = null, ulong syncMicroseconds = 500)
        {
            this.machine = machine;
            syncTimer = new LimitTimer(
                machine.ClockSource, MicrosecondsPerSecond, this, "sync", syncMicroseconds, enabled: true, eventEnabled: true);
            syncTimer.LimitReached += Sync;
            if (uart != null)
            {
                uart.CharReceived += character => Exchange("uart", character);
            }
        }

        public GPIO Fail1 { get; } = new GPIO();

        public GPIO Fail2 { get; } = new GPIO();

        /// <summary>Connects to the twin, which listens on this port of the loopback interface.</summary>
        public void Connect(int port)
        {
            twin = new TcpClient(AddressFamily.InterNetwork) { NoDelay = true };
            try
            {
                twin.Connect(IPAddress.Loopback, port);
            }
            catch (SocketException problem)
            {
                throw new RecoverableException($"No twin listens on port {port}: {problem.Message}");
            }

            answers = new StreamReader(twin.GetStream());
            requests = new StreamWriter(twin.GetStream()) { AutoFlush = true };
            SendInput(EnInput);
            SendInput(PwmInput);
        }

        /// <summary>Brings the twin up to the machine's time.</summary>
        public void Sync() => Exchange("sync", 0);

        public void OnGPIO(int number, bool value)
        {
            if (number != EnInput && number != PwmInput)
            {
                this.Log(LogLevel.Error, "There is no input {0}: EN is {1} and PWM is {2}", number, EnInput, PwmInput);
                return;
            }

            inputLevels[number] = value;
            SendInput(number);
        }

        /// <summary>A port forgets its inputs when the machine is reset, so the next answer has to raise them again.</summary>
        public void Reset()
        {
            Fail1.Unset();
            Fail2.Unset();
        }

        public void Dispose()
        {
            twin?.Dispose();
            twin = null;
        }

        private void SendInput(int number) => Exchange(number == EnInput ? "en" : "pwm", inputLevels[number] ? 1 : 0);

        private void Exchange(string what, int value)
        {
            // The machine's clock lags the core by the instructions of the present time slice, until it is told of them.
            if (what != "sync" && machine.SystemBus.TryGetCurrentCPU(out var cpu))
            {
                cpu.SyncTime();
            }

            var levels = Ask($"{machine.ClockSource.CurrentValue.TotalNanoseconds} {what} {value}");
            if (levels != null)
            {
                Fail1.Set(levels[0] == '1');
                Fail2.Set(levels[1] == '1');
            }
        }

        /// <summary>Null if there is no twin, or it has gone.</summary>
        private string Ask(string request)
        {
            if (twin == null)
            {
                return null;
            }

            try
            {
                requests.WriteLine(request);
                return answers.ReadLine() ?? throw new EndOfStreamException();
            }
            catch (IOException problem)
            {
                this.Log(LogLevel.Error, "The twin has gone: {0}", problem.Message);
                Dispose();
                return null;
            }
        }
    }
}
