using System.Text;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Packing;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;
using Twin.Host.Formats.Payloads;
using Twin.Host.Mqtt;

namespace Twin.Host.Serving;

/// <summary>
/// Takes a unit of no fleet through some faults, and packs and writes its results for nobody. Much of that code is compiled at
/// its first use, which would make a service's first FAIL events 100 ms late.
/// </summary>
internal static class FaultWarmUp
{
    private const string UnitName = "warm-up";

    private static readonly string[] Commands =
    [
        """{ "id": "1", "inject": { "fault": "led-open", "channel": 1 } }""",
        """{ "id": "2", "clear": "all", "set": { "en": false } }""",
        """{ "id": "3", "inject": { "fault": "led-short", "channel": 1 }, "set": { "en": true } }""",
    ];

    public static async Task RunAsync(UnitEngine engine, CancellationToken cancellation)
    {
        using var unit = engine.Begin(Device.CreateTypical(BoardFile.Load(BoardFile.BuiltInNames[0])));
        var nowNs = VirtualTime.Second;
        foreach (var json in Commands)
        {
            var command = CommandReader.Read(Encoding.UTF8.GetBytes(json));
            _ = TwinJson.ToText(command);
            _ = BusMessage.CreateJson(UnitName, new CommandReply(command.Id, Ok: true, Error: null));

            var timed = new TimedCommand(nowNs, command, RaisesEvent: true);
            nowNs += 500 * VirtualTime.Millisecond;
            WriteOut(await unit.AdvanceAsync(new Advance(nowNs) { Commands = [timed] }, cancellation));
        }
    }

    private static void WriteOut(AdvanceResult result)
    {
        _ = UnitCheckpoint.FromStored(result.Checkpoint.ToStored());
        _ = Packer.Pack(result.State);
        _ = BusMessage.CreateState(result.State with { Unit = UnitName }).Payload;
        foreach (var raised in result.Events)
        {
            var unitEvent = raised with { Unit = UnitName, Time = DateTime.UnixEpoch };
            _ = TwinJson.ToText(unitEvent);
            _ = BusMessage.CreateEvent(unitEvent).Payload;
        }
    }
}
