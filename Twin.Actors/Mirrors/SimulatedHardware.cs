using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>A simulated unit that plays a real one: it shows nothing but what noisy instruments would read of it.</summary>
/// <param name="noise">The standard deviation of each analog reading, as a share of it.</param>
internal sealed class SimulatedHardware(Engine engine, Device device, Inputs inputs, DateTime poweredUp, double noise, int seed)
    : IDisposable
{
    private readonly UnitLease unit = engine.Begin(device, inputs);
    private readonly Random random = new(seed);
    private ImmutableArray<TimedCommand> pending = [];
    private AdvanceResult? last;

    /// <summary>The command takes effect at that time since power-up, which must not be after the next sample.</summary>
    public void Apply(TimeSpan at, UnitCommand command) =>
        pending = pending.Add(new(VirtualTime.FromSeconds(at.TotalSeconds), command));

    public async Task<TelemetrySample> SampleAsync(TimeSpan at, CancellationToken cancellation = default)
    {
        var untilNs = VirtualTime.FromSeconds(at.TotalSeconds);

        // An idle rail leaks away with no event, so only a running unit can be left alone.
        if (last is not { Moving: false, State: { Mode: Mode.Running, Health: not Health.Failed } }
            || last.DueNs <= untilNs || !pending.IsEmpty)
        {
            last = await unit.AdvanceAsync(new Advance(untilNs) { Commands = pending }, cancellation);
            pending = [];
        }

        var state = last.State;
        return new TelemetrySample
        {
            Time = poweredUp + at,
            Vcc = Read(state.Vcc, 3),
            En = state.Inputs.En,
            Pwm = new(state.Inputs.Pwm.Frequency, state.Inputs.Pwm.Duty),
            Ambient = Read(state.Inputs.Ambient, 1),
            Vdac = Read(state.Inputs.Vdac, 3),
            Vref = Read(state.Inputs.Vref, 3),
            Fail1 = state.Fail1,
            Fail2 = state.Fail2,
            Vout = Read(state.Vout, 3),
            Channels = [.. state.Channels.Select(one => new ChannelSample(one.Channel, Read(one.Current, 5), Read(one.Vpin, 3)))],
        };
    }

    public void Dispose() => unit.Dispose();

    private double? Read(double? value, int decimals)
    {
        // Box and Muller's transform makes a normal draw of two uniform ones.
        var normal = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
        return value is { } exact ? Math.Round(exact * (1 + (noise * normal)), decimals) : null;
    }
}
