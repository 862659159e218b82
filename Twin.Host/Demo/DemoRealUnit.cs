using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Mirrors;
using Twin.Actors.Units;
using Twin.Host.Mqtt;

namespace Twin.Host.Demo;

/// <summary>
/// Simulates the hardware of the demo fleet's real unit and publishes its telemetry. The board develops a fault and is repaired
/// again and again, so that the dashboard has a diagnosis to show.
/// </summary>
internal sealed class DemoRealUnit(UnitDefinition unit, IFleet fleet, UnitEngine engine, IMessageBus bus, TimeProvider clock)
    : BackgroundService
{
    private const double MeasurementNoise = 0.01;

    // One cycle, counted in samples: the board is switched on healthy, gets a fault, and is switched off for its repair.
    private const int SwitchOnSample = 0;
    private const int FaultSample = 20;
    private const int RepairSample = 176;
    private const int SamplesPerCycle = 180;

    private static readonly TimeSpan SamplePeriod = TimeSpan.FromMilliseconds(500);

    /// <summary>Each cycle takes the next of these. The chip itself flags only the open string.</summary>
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
        var device = Device.CreateTypical(model);
        using var hardware = new SimulatedHardware(engine, device, inputs, poweredUp: default, MeasurementNoise, seed: 1);
        using var timer = new PeriodicTimer(SamplePeriod, clock);
        for (var sampleNumber = 1L; await timer.WaitForNextTickAsync(stoppingToken); sampleNumber++)
        {
            if (CommandBeforeSample(sampleNumber) is { } command)
            {
                var halfwayFromLastSample = SamplePeriod * (sampleNumber - 0.5);
                hardware.ScheduleCommand(halfwayFromLastSample, command);
            }

            var measured = await hardware.SampleAsync(SamplePeriod * sampleNumber, stoppingToken);
            var sample = measured with { Time = clock.GetUtcNow().UtcDateTime };
            await bus.PublishAsync(BusMessage.CreateJson(Topics.Telemetry(unit.Id), sample), stoppingToken);
        }
    }

    private static UnitCommand? CommandBeforeSample(long sampleNumber)
    {
        var cycle = sampleNumber / SamplesPerCycle;
        var sampleInCycle = sampleNumber % SamplesPerCycle;
        return sampleInCycle switch
        {
            SwitchOnSample => new UnitCommand { Set = new InputChange { En = true } },
            FaultSample => new UnitCommand { Inject = Faults[cycle % Faults.Length] },
            RepairSample => new UnitCommand { Set = new InputChange { En = false }, Clear = Clearing.All },
            _ => null,
        };
    }
}
