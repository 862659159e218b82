using System.Text;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Fleets;
using Twin.Actors.Packing;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;
using Twin.Host.Alarms;
using Twin.Host.Formats.Payloads;
using Twin.Host.Mqtt;
using Twin.Host.Storage;

namespace Twin.Host.Serving;

/// <summary>
/// Takes units of no fleet through some faults, and packs and writes their results for nobody. The runtime compiles much of that
/// code at its first use, and again once it has run often, which would make a service's first FAIL events 100 ms late.
/// </summary>
internal static class FaultWarmUp
{
    private const string UnitName = "warm-up";

    /// <summary>The runtime optimises a method after 30 calls, and does not count them while it is meeting new methods.</summary>
    private const int MaxRounds = 150;

    /// <summary>In real time, since it paces the compiler and nothing that can be observed.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(30);

    private static readonly string[] Commands =
    [
        """{ "id": "1", "inject": { "fault": "led-open", "channel": 1 } }""",
        """{ "id": "2", "clear": "all", "set": { "en": false } }""",
        """{ "id": "3", "inject": { "fault": "led-short", "channel": 1 }, "set": { "en": true } }""",
    ];

    /// <param name="fleetReady">It ends once this has completed, so that it holds nothing up.</param>
    public static async Task RunAsync(UnitEngine engine, Task fleetReady, CancellationToken cancellation)
    {
        var names = BoardFile.BuiltInNames;
        var boards = new BoardModel?[names.Length];
        for (var round = 0; round < MaxRounds && !fleetReady.IsCompleted; round++)
        {
            var index = round % boards.Length;
            var board = boards[index] ?? BoardFile.Load(names[index]);
            boards[index] = board;
            await RunFaultsAsync(engine, board, cancellation);
            WriteOutAlarm();
            await Task.WhenAny(fleetReady, Task.Delay(Pause, cancellation));
        }
    }

    private static async Task RunFaultsAsync(UnitEngine engine, BoardModel board, CancellationToken cancellation)
    {
        var inputs = board.DefaultInputs with { Pwm = new Pwm(Frequency: 200, Duty: 0.8) };
        using var unit = InBackground(() => engine.Begin(Device.CreateTypical(board), inputs));
        var nowNs = VirtualTime.Second;
        foreach (var json in Commands)
        {
            var command = CommandReader.Read(Encoding.UTF8.GetBytes(json));
            _ = JsonText.Of(command);
            _ = BusMessage.CreateJson(UnitName, new CommandReply(command.Id, Ok: true, Error: null));

            var timed = new TimedCommand(nowNs, command, RaisesEvent: true);
            nowNs += 500 * VirtualTime.Millisecond;
            var advance = new Advance(nowNs) { Commands = [timed] };
            WriteOut(await InBackground(() => unit.AdvanceAsync(advance, cancellation)));
        }
    }

    /// <summary>As urgent work, it would make the fleet's start give way.</summary>
    private static T InBackground<T>(Func<T> send)
    {
        using var inBackground = UnitExecutor.BeginBackground();
        return send();
    }

    private static void WriteOutAlarm()
    {
        var alarm = new UnitAlarm { Unit = UnitName, Name = UnitAlarm.HealthName, Message = UnitName, Health = Health.Degraded };
        _ = StoredJson.Parse<AlarmNotice>(TwinJson.ToText(new AlarmNotice(NoticeKind.Raised, alarm)));
        _ = BusMessage.CreateJson(UnitName, alarm);
    }

    private static void WriteOut(AdvanceResult result)
    {
        _ = UnitCheckpoint.FromStored(result.Checkpoint.ToStored());
        _ = Packer.Pack(result.State);
        _ = BusMessage.CreateState(result.State with { Unit = UnitName }).Payload;
        foreach (var raised in result.Events)
        {
            var unitEvent = raised with { Unit = UnitName, Time = DateTime.UnixEpoch };
            _ = JsonText.Of(unitEvent);
            _ = BusMessage.CreateEvent(unitEvent).Payload;
        }
    }
}
