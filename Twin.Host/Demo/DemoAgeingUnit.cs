using Twin.Actors.Fleets;
using Twin.Actors.Mirrors.Divergence;
using Twin.Actors.Mirrors.Intake;
using Twin.Host.Commands;
using Twin.Host.Observability;

namespace Twin.Host.Demo;

/// <summary>
/// Makes up the telemetry of a demo unit whose third string slowly loses forward voltage. It first reports the weeks before the
/// service started, as a gateway does after an outage, so that the dashboard has a chart and a drift to show at once.
/// </summary>
internal sealed class DemoAgeingUnit(
    UnitDefinition unit, IFleet fleet, CommandDispatcher dispatcher, TimeProvider clock, ErrorReporter errors)
    : BackgroundService
{
    private const int CreepingChannel = 3;
    private const double CreepVoltsPerDay = 0.03;

    /// <summary>The string is replaced this often, before its pin reaches the level of LED short.</summary>
    private const double ReplacedAfterDays = 100;

    private const double DaySwingCelsius = 4;
    private const double NoiseShare = 0.005;

    private static readonly TimeSpan Backlog = TimeSpan.FromDays(42);
    private static readonly TimeSpan BacklogPeriod = TimeSpan.FromHours(1);
    private static readonly TimeSpan LivePeriod = TimeSpan.FromSeconds(2);

    private readonly Random random = new(1);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await fleet.Ready.WaitAsync(stoppingToken);
        using var timer = new PeriodicTimer(LivePeriod, clock);
        var state = await ReadStateAsync(timer, stoppingToken);

        // After a restart the string goes on from the age that it had, and only the time since is filled in.
        var now = clock.GetUtcNow().UtcDateTime;
        var backlogStart = now - Backlog;
        var fittedAt = state?.Time?.AddSeconds(-state.T) ?? backlogStart;
        var first = state?.Time > backlogStart ? state.Time.Value + BacklogPeriod : backlogStart;
        for (var time = first; time < now; time += BacklogPeriod)
        {
            await ReportAsync(time, fittedAt);
        }

        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            await ReportAsync(clock.GetUtcNow().UtcDateTime, fittedAt);
        }
    }

    private async Task<UnitState?> ReadStateAsync(PeriodicTimer retries, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await fleet.GetStateAsync(unit.Id);
            }
            catch (FleetUnavailableException problem)
            {
                errors.Report(ErrorPlace.Demo, "The demo waits for the fleet", problem);
                await retries.WaitForNextTickAsync(cancellation);
            }
        }
    }

    private async Task ReportAsync(DateTime time, DateTime fittedAt)
    {
        // In a cluster every node runs the demo, and one of them reports.
        if (fleet.IsResponsibleFor(unit.Id))
        {
            var sample = CreateSample(time, ageDays: (time - fittedAt).TotalDays % ReplacedAfterDays);
            await dispatcher.ReportAsync(RequestChannel.Mqtt, unit.Id, TelemetryReport.FromSample(sample));
        }
    }

    /// <summary>VOUT = the regulation voltage + series x (vf + tempco x (ambient - 25 °C)).</summary>
    private TelemetrySample CreateSample(DateTime time, double ageDays)
    {
        var model = unit.Device.Model;
        var leds = model.Board.Leds;
        var inputs = model.DefaultInputs;
        var tolerances = Tolerances.ForBoard(model);
        var regulationVolts = tolerances.RegulationVolts(inputs);
        var riseCelsius = -DaySwingCelsius * Math.Cos(2 * Math.PI * time.TimeOfDay.TotalDays);

        ChannelSample MeasureChannel(int channel)
        {
            var creepVolts = channel == CreepingChannel ? CreepVoltsPerDay * ageDays : 0;
            var amperes = tolerances.SetAmperes(inputs, channel);
            return new ChannelSample(channel, Measure(amperes), Measure(regulationVolts + creepVolts));
        }

        return new TelemetrySample
        {
            Time = time,
            Vcc = Measure(inputs.Vcc),
            En = true,
            Ambient = Math.Round(25 + riseCelsius, 1),
            Fail1 = false,
            Fail2 = false,
            Vout = Measure(regulationVolts + (leds.Series * (leds.Vf + (leds.Tempco * riseCelsius)))),
            Channels = [.. Enumerable.Range(1, model.EnabledChannels).Select(MeasureChannel)],
        };
    }

    private double Measure(double exact) => Math.Round(exact * (1 + (NoiseShare * ((2 * random.NextDouble()) - 1))), 4);
}
