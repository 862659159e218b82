using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <param name="TickedNs">Where the last tick ended.</param>
/// <param name="Synced">The clock is SYNC's.</param>
internal sealed record OscillatorState(long TickedNs, Clock Clock, bool Synced = false) : BlockState;

/// <summary>RT, SYNC, spread spectrum and the PWM waveform.</summary>
internal sealed class Oscillator(Restore restore) : IBlock
{
    // Assumed: an r_rt that asks for less or more than this, as an open or shorted one does, stops the oscillator.
    private const double SlowestHertz = 1e3;
    private const double FastestHertz = 10e6;

    private readonly Device device = restore.Wiring.Device;
    private Conditions conditions = restore.Conditions;
    private OscillatorState state = restore.States.Oscillator;
    private bool stale;

    public BlockState State => state;

    public void Hear(BlockMessage message, List<BlockMessage> say)
    {
        if (message is ConditionsChanged changed)
        {
            (conditions, stale) = (changed.Conditions, true);
        }
        else if (message is Elapse(var toNs))
        {
            say.Add(ClockTick.Of(state.Clock, state.TickedNs, toNs));
            state = state with { TickedNs = toNs };
        }
    }

    public void Act(List<BlockMessage> say)
    {
        if (!stale && state.DueNs > state.TickedNs)
        {
            return;
        }

        var (spec, fosc, nowNs) = (device.Chip.Oscillator, FoscHertz(device, conditions), state.TickedNs);
        var sync = fosc > 0 && spec.Sync is not null ? conditions.SyncHertz ?? 0 : 0;
        var fallback = spec.Sync?.FallbackAfter;
        var synced = sync >= SlowestHertz && (fallback is null || sync >= fosc * (1 - 1e-9) * (spec.Sync?.OfFosc.Min?.Typ ?? 0));

        // A chip that falls back by itself first waits, with no clock, for the edge that does not come.
        var gapEndsNs = synced ? VirtualTime.Never
            : state.Synced && fallback is not null ? VirtualTime.After(nowNs, VirtualTime.FromSeconds(device.Of(fallback)))
            : state.DueNs;
        gapEndsNs = gapEndsNs > nowNs ? gapEndsNs : VirtualTime.Never;
        var hertz = synced ? Math.Min(sync, FastestHertz) : gapEndsNs == VirtualTime.Never ? fosc : 0;
        var clock = new Clock((long)Math.Round(hertz * 1000), PwmWave.Of(conditions.Pwm, conditions.PwmSinceNs));
        if (!synced && spec.SpreadSpectrum is { } spread && conditions.Drifted(device.Model, Part.CSscg) is > 0 and var farads)
        {
            var sweepHertz = device.Of(spread.Gain) / (farads * conditions.Ohms(device.Model, Part.RRt));
            clock = clock with { SweepHertz = sweepHertz, SweepDepth = Math.Min(0.9, device.Of(spread.Depth)) };
        }

        if (clock != state.Clock)
        {
            say.Add(new ClockChanged(clock));
        }

        (state, stale) =
            (state with { Clock = clock == state.Clock ? state.Clock : clock, Synced = synced, DueNs = gapEndsNs }, false);
    }

    /// <summary>What r_rt sets; 0 when it stops the oscillator.</summary>
    private static double FoscHertz(Device device, Conditions conditions)
    {
        var hertz = device.Chip.FoscHertz(conditions.Ohms(device.Model, Part.RRt), device.Variation);
        return double.IsNaN(hertz) ? throw new ArithmeticException("r_rt is not a number.")
            : hertz is >= SlowestHertz and < FastestHertz ? hertz
            : 0;
    }
}
