using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors;

/// <summary>A real unit's state: what it measured, beside what its twin expects.</summary>
internal static class MeasuredState
{
    /// <summary>Under this share of its strings' voltage, a rail lights nothing.</summary>
    private const double DarkRailShare = 0.75;

    /// <summary>A sample that leaves a value out says nothing new of it, so the last one stands.</summary>
    public static TelemetrySample Over(this TelemetrySample sample, TelemetrySample? last) => last is null ? sample : sample with
    {
        Vcc = sample.Vcc ?? last.Vcc,
        En = sample.En ?? last.En,
        Pwm = last.Pwm is { } pwm ? new(sample.Pwm?.Frequency ?? pwm.Frequency, sample.Pwm?.Duty ?? pwm.Duty) : sample.Pwm,
        Ambient = sample.Ambient ?? last.Ambient,
        Sync = sample.Sync ?? last.Sync,
        Vdac = sample.Vdac ?? last.Vdac,
        Vref = sample.Vref ?? last.Vref,
        Fail1 = sample.Fail1 ?? last.Fail1,
        Fail2 = sample.Fail2 ?? last.Fail2,
        Vout = sample.Vout ?? last.Vout,
        Channels = sample.Channels is { } now && last.Channels is { } before
            ? Over(now, before)
            : sample.Channels ?? last.Channels,
    };

    public static UnitState Of(BoardModel model, Observer observer, TelemetrySample? last, bool online)
    {
        var (tolerances, inputs, diverged) = (Tolerances.Of(model), observer.Inputs, observer.Comparison.Diverged);
        double? Measured(MeasuredSignal signal) => last is null ? null : signal.In(last);
        ImmutableArray<ChannelState> channels =
        [
            .. Enumerable.Range(1, model.Chip.Drivers.Channels)
                .Select(n => new ChannelState(n, null, Measured(MeasuredSignal.Current(n)), Measured(MeasuredSignal.Vpin(n)))),
        ];

        (double? Amperes, double Set) total = (0, 0);
        foreach (var channel in channels.AsSpan(0, model.EnabledChannels))
        {
            total = (total.Amperes + channel.Current, total.Set + tolerances.SetAmperes(inputs, channel.Channel));
        }

        var dark = total.Amperes is { } amperes
            ? amperes < tolerances.DarkAmperes(inputs, 1) * model.EnabledChannels
            : last?.Vout < DarkRailShare * model.Board.Leds.Series * model.Board.Leds.Vf;
        var flagged = !observer.Supply.PinsUnstable && (last?.Fail1 == true || last?.Fail2 == true);
        var twin = observer.Twin.State;
        var shouldBeLit = twin?.Health == Health.Failed || (observer.Sight == ComparisonScope.Everything && !diverged.IsEmpty);
        return new UnitState
        {
            Chip = model.Chip.Name,
            Source = UnitSource.Real,
            Health = !online ? Health.Offline
                : dark && shouldBeLit ? Health.Failed
                : !diverged.IsEmpty || flagged ? Health.Degraded
                : Health.Ok,
            Fail1 = last?.Fail1,
            Fail2 = last?.Fail2,
            Inputs = inputs,
            Vcc = last?.Vcc,
            Vout = last?.Vout,
            Brightness = total.Set > 0 ? total.Amperes / total.Set * inputs.Pwm.Duty : null,
            Channels = channels,
            Protections = [],
            Faults = [],
            Expected = twin is null ? null : AsAsked(twin, inputs, tolerances),
            Diverged = diverged,
        };
    }

    /// <summary>The twin ran within a deadband of the reported inputs. Of all that it shows, only these would differ.</summary>
    private static UnitState AsAsked(UnitState twin, Inputs inputs, Tolerances tolerances)
    {
        static double Ratio(double asked, double held) => held > 0 ? asked / held : 1;
        var dimming = Ratio(tolerances.SetAmperes(inputs, 1), tolerances.SetAmperes(twin.Inputs, 1));
        return twin with
        {
            Inputs = inputs,
            Vcc = inputs.Vcc,
            Brightness = twin.Brightness * Ratio(inputs.Pwm.Duty, twin.Inputs.Pwm.Duty),
            Channels = dimming == 1
                ? twin.Channels
                : [.. twin.Channels.Select(channel => channel with { Current = channel.Current * dimming })],
        };
    }

    private static ImmutableArray<ChannelSample> Over(ImmutableArray<ChannelSample> now, ImmutableArray<ChannelSample> before)
    {
        var merged = new ChannelSample?[Chip.MaxChannels + 1];
        foreach (var channel in before.Concat(now))
        {
            merged[channel.Channel] = merged[channel.Channel] is { } old
                ? new(channel.Channel, channel.Current ?? old.Current, channel.Vpin ?? old.Vpin)
                : channel;
        }

        return [.. merged.OfType<ChannelSample>()];
    }
}
