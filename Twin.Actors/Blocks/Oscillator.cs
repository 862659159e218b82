using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>The oscillator block: RT, SYNC, spread spectrum and the PWM waveform. It turns elapsed time into ticks.</summary>
internal sealed class Oscillator(Restore restore) : IBlock
{
    // Assumed: an r_rt that asks for less or more than this, as an open or shorted one does, stops the oscillator.
    private const double SlowestHertz = 1e3;
    private const double FastestHertz = 10e6;

    /// <summary>Assumed: keeps an overridden spread spectrum from sweeping down to 0 Hz.</summary>
    private const double DeepestSweep = 0.9;

    /// <summary>Lets a SYNC of exactly the lowest frequency allowed pass, whatever the rounding of fosc.</summary>
    private const double RoundingShare = 1e-9;

    private readonly Device device = restore.Wiring.Device;
    private Conditions conditions = restore.Conditions;
    private OscillatorState state = restore.States.Oscillator;
    private bool haveConditionsChanged;

    public BlockState State => state;

    private OscillatorSpec Spec => device.Chip.Oscillator;

    public void Receive(BlockMessage message, List<BlockMessage> outbox)
    {
        switch (message)
        {
            case ConditionsChanged changed:
                conditions = changed.Conditions;
                haveConditionsChanged = true;
                break;
            case Elapse elapse:
                outbox.Add(ClockTick.Between(state.Clock, state.TickedNs, elapse.ToNs));
                state = state with { TickedNs = elapse.ToNs };
                break;
        }
    }

    public void Act(List<BlockMessage> outbox)
    {
        var isDue = state.DueNs <= state.TickedNs;
        if (!haveConditionsChanged && !isDue)
        {
            return;
        }

        var foscHertz = FoscHertz();
        var syncHertz = FindUsableSyncHertz(foscHertz);
        var gapEndsNs = VirtualTime.Never;
        Clock clock;
        if (syncHertz is { } hertz)
        {
            clock = CreateClock(hertz);
        }
        else
        {
            gapEndsNs = FindSyncGapEndNs();
            var isInGap = gapEndsNs != VirtualTime.Never;
            clock = AddSpreadSpectrum(AddCountingRate(CreateClock(isInGap ? 0 : foscHertz)));
        }

        var hasClockChanged = clock != state.Clock;
        if (hasClockChanged)
        {
            outbox.Add(new ClockChanged(clock));
        }

        state = state with { Clock = hasClockChanged ? clock : state.Clock, Synced = syncHertz is not null, DueNs = gapEndsNs };
        haveConditionsChanged = false;
    }

    /// <summary>fosc = gain / r_rt x alpha (BD81A74, "Description of Blocks" 3 (3)); 0 if r_rt stops the oscillator.</summary>
    private double FoscHertz()
    {
        var hertz = device.Chip.FoscHertz(conditions.Ohms(device.Model, Part.RRt), device.Variation);
        if (double.IsNaN(hertz))
        {
            throw new ArithmeticException("r_rt is not a number.");
        }

        return hertz is >= SlowestHertz and < FastestHertz ? hertz : 0;
    }

    /// <summary>The frequency on SYNC, if the chip follows it (the same section, 3 (5)).</summary>
    private double? FindUsableSyncHertz(double foscHertz)
    {
        if (foscHertz == 0 || Spec.Sync is not { } sync)
        {
            return null;
        }

        // A chip that can fall back to its own oscillator does so under its range. The others follow any SYNC.
        var hertz = conditions.SyncHertz ?? 0;
        var lowestHertz = foscHertz * (1 - RoundingShare) * (sync.OfFosc.Min?.Typ ?? 0);
        var isAccepted = sync.FallbackAfter is null || hertz >= lowestHertz;
        return hertz >= SlowestHertz && isAccepted ? Math.Min(hertz, FastestHertz) : null;
    }

    /// <summary>
    /// A chip that loses SYNC first waits, with no clock, for the edge that does not come (BD81A34, "External DC/DC converter
    /// oscillating frequency synchronization"). Returns the end of that gap, or never if there is none.
    /// </summary>
    private long FindSyncGapEndNs()
    {
        var nowNs = state.TickedNs;
        var endsNs = state.DueNs;
        if (state.Synced && Spec.Sync?.FallbackAfter is { } gap)
        {
            endsNs = VirtualTime.After(nowNs, VirtualTime.FromSeconds(device.GetValue(gap)));
        }

        return endsNs > nowNs ? endsNs : VirtualTime.Never;
    }

    private Clock CreateClock(double hertz)
    {
        var millihertz = (long)Math.Round(hertz * 1000);
        if (conditions.Edges is not { } edges)
        {
            return new Clock(millihertz, PwmWave.FromPwm(conditions.Pwm, conditions.PwmSinceNs));
        }

        return new Clock(millihertz, edges.IsHigh ? PwmWave.High : PwmWave.Low)
        {
            ExpectedPwm = edges.IsPulsing ? PwmWave.FromPwm(edges.Measured, edges.RoseNs ?? 0) : null,
        };
    }

    /// <summary>Only the internal oscillator has a tolerance on the delays. Clocks on SYNC are counted as they come.</summary>
    private Clock AddCountingRate(Clock clock)
    {
        if (clock.Millihertz == 0)
        {
            return clock;
        }

        var millihertz = 1000 * device.Chip.CountingHertz(conditions.Ohms(device.Model, Part.RRt), device.Variation);
        if (Math.Round(millihertz) == clock.Millihertz)
        {
            return clock;
        }

        // Rounded towards fosc, so that no delay passes its limit by a nanosecond.
        var rounded = millihertz < clock.Millihertz ? Math.Ceiling(millihertz) : Math.Floor(millihertz);
        return clock with { OwnCountingMillihertz = (long)rounded };
    }

    /// <summary>f_sscg = gain / (c_sscg x r_rt), where c_sscg is fitted (BD81A74, "Spread Spectrum Function").</summary>
    private Clock AddSpreadSpectrum(Clock clock)
    {
        var farads = conditions.PartValue(device.Model, Part.CSscg) ?? 0;
        if (Spec.SpreadSpectrum is { } spread && farads > 0)
        {
            return clock with
            {
                SweepHertz = device.GetValue(spread.Gain) / (farads * conditions.Ohms(device.Model, Part.RRt)),
                SweepDepth = Math.Min(DeepestSweep, device.GetValue(spread.Depth)),
            };
        }

        return clock;
    }
}
