using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Mirrors;
using Twin.Actors.Units;
using Twin.Host.Mqtt;

namespace Twin.Host.Demo;

/// <summary>
/// Plays the hardware of the demo fleet's real unit, which breaks and is mended in turn, so that a diagnosis can be seen.
/// </summary>
internal sealed class DemoRealUnit(UnitDefinition unit, IFleet fleet, Engine engine, IMessageBus bus, TimeProvider time)
    : BackgroundService
{
    private const double Noise = 0.01;

    // In samples: each round is healthy, then faulty, then switched off while it is mended.
    private const int BreaksAt = 20;
    private const int MendedAt = 176;
    private const int Round = 180;

    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(500);

    /// <summary>The chip flags only the second of these.</summary>
    private static readonly Fault[] Faults =
    [
        new(FaultKind.LedShort) { Channel = 3, Leds = 1 },
        new(FaultKind.LedOpen) { Channel = 2 },
        new(FaultKind.VfDrift) { Channel = 4, Volts = -1.2 },
    ];

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await fleet.Ready.WaitAsync(stoppingToken);
        var model = unit.Device.Model;
        var inputs = model.DefaultInputs.With(unit.Inputs);
        using var hardware = new SimulatedHardware(engine, Device.Typical(model), inputs, poweredUp: default, Noise, seed: 1);
        using var timer = new PeriodicTimer(Period, time);
        for (var count = 1L; await timer.WaitForNextTickAsync(stoppingToken); count++)
        {
            if (CommandAt(count) is { } command)
            {
                hardware.Apply(Period * (count - 0.5), command);
            }

            var sample = await hardware.SampleAsync(Period * count, stoppingToken) with { Time = time.GetUtcNow().UtcDateTime };
            await bus.PublishAsync(BusMessage.Json(Topics.Telemetry(unit.Id), sample), stoppingToken);
        }
    }

    private static UnitCommand? CommandAt(long count) => (count % Round) switch
    {
        BreaksAt => new() { Inject = Faults[count / Round % Faults.Length] },
        MendedAt => new() { Set = new() { En = false }, Clear = Clearing.All },
        0 => new() { Set = new() { En = true } },
        _ => null,
    };
}
