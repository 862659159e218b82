using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>A simulated unit that stands in for a real one. It shows only what noisy instruments would read of it.</summary>
/// <param name="poweredUp">The wall time from which the samples' times count.</param>
/// <param name="noise">The standard deviation of each analog reading, as a share of it.</param>
/// <param name="seed">The seed of the noise.</param>
internal sealed class SimulatedHardware(
    UnitEngine engine, Device device, Inputs inputs, DateTime poweredUp, double noise, int seed)
    : IDisposable
{
    // The instruments' resolution, in decimal places.
    private const int VoltDecimals = 3;
    private const int AmpereDecimals = 5;
    private const int CelsiusDecimals = 1;

    private readonly UnitLease unit = engine.Begin(device, inputs);
    private readonly Random random = new(seed);
    private ImmutableArray<TimedCommand> pendingCommands = [];
    private AdvanceResult? lastResult;

    /// <summary>Schedules a command for a time since power-up, which must not be after the next sample.</summary>
    public void ScheduleCommand(TimeSpan at, UnitCommand command) =>
        pendingCommands = pendingCommands.Add(new TimedCommand(VirtualTime.FromSeconds(at.TotalSeconds), command));

    /// <summary>Runs the unit up to a time since power-up, and reads its instruments.</summary>
    public async Task<TelemetrySample> SampleAsync(TimeSpan at, CancellationToken cancellation = default)
    {
        var untilNs = VirtualTime.FromSeconds(at.TotalSeconds);
        if (lastResult is null || !pendingCommands.IsEmpty || MayChange(lastResult, untilNs))
        {
            lastResult = await unit.AdvanceAsync(new Advance(untilNs) { Commands = pendingCommands }, cancellation);
            pendingCommands = [];
        }

        var state = lastResult.State;
        return new TelemetrySample
        {
            Time = poweredUp + at,
            Vcc = Measure(state.Vcc, VoltDecimals),
            En = state.Inputs.En,
            Pwm = new(state.Inputs.Pwm.Frequency, state.Inputs.Pwm.Duty),
            Ambient = Measure(state.Inputs.Ambient, CelsiusDecimals),
            Vdac = Measure(state.Inputs.Vdac, VoltDecimals),
            Vref = Measure(state.Inputs.Vref, VoltDecimals),
            Fail1 = state.Fail1,
            Fail2 = state.Fail2,
            Vout = Measure(state.Vout, VoltDecimals),
            Channels = [.. state.Channels.Select(MeasureChannel)],
        };
    }

    public void Dispose() => unit.Dispose();

    private static bool MayChange(AdvanceResult last, long untilNs)
    {
        // VOUT of a stopped unit leaks away with no event, so only a running unit can be left alone.
        var isRunning = last.State.Mode == Mode.Running && last.State.Health != Health.Failed;
        return !isRunning || last.IsRailMoving || last.DueNs <= untilNs;
    }

    private ChannelSample MeasureChannel(ChannelState channel) =>
        new(channel.Channel, Measure(channel.Current, AmpereDecimals), Measure(channel.Vpin, VoltDecimals));

    private double? Measure(double? value, int decimals)
    {
        // The Box-Muller transform makes a normal draw from two uniform ones.
        var radius = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()));
        var normal = radius * Math.Cos(2 * Math.PI * random.NextDouble());
        return value is { } exact ? Math.Round(exact * (1 + (noise * normal)), decimals) : null;
    }
}
