using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Mirrors;

/// <summary>Adds up a real unit's wear by its samples' times. Each sample's conditions hold until the next.</summary>
internal sealed class MeasuredWear(MirrorSetup setup, LedWear? stored)
{
    private const long HourNs = 3600 * VirtualTime.Second;

    /// <summary>Assumed: after a day of silence, or the unit's offline timeout if that is longer, it counts as dark.</summary>
    private const long LongestHoldNs = 24 * HourNs;

    /// <summary>Null before the first sample, and on a board with no TM-21 figures.</summary>
    public LedWear? Wear { get; private set; } = stored;

    /// <summary>The last sample began a new hour of the unit's time, so that a restart loses less than one.</summary>
    public bool IsWorthStoring { get; private set; }

    public Life? Describe() => setup.Model.LedLife is { } life ? Wear?.Describe(life) : null;

    /// <param name="measured">The last value of everything that the unit has reported.</param>
    /// <param name="elapsedSeconds">The unit's <c>t</c> at this sample.</param>
    public void RecordSample(DivergenceMonitor monitor, TelemetrySample measured, double elapsedSeconds)
    {
        if (setup.Model.LedLife is not { } life)
        {
            return;
        }

        var nowNs = VirtualTime.FromSeconds(elapsedSeconds);
        var before = Wear ?? new LedWear(nowNs, LedStress.Dark);
        var holdNs = Math.Max(LongestHoldNs, VirtualTime.FromSeconds(setup.OfflineAfter.TotalSeconds));
        var heldUntilNs = Math.Min(nowNs, VirtualTime.After(before.SinceNs, holdNs));
        Wear = before.AdvanceTo(heldUntilNs, life) with { SinceNs = nowNs, Stress = FindStress(monitor, measured) };
        IsWorthStoring = nowNs / HourNs != before.SinceNs / HourNs;
    }

    private LedStress FindStress(DivergenceMonitor monitor, TelemetrySample measured)
    {
        var stress = LedStress.Dark;
        if (!IsLit(monitor, measured))
        {
            return stress;
        }

        var device = Device.CreateTypical(setup.Model);
        var inputs = monitor.Inputs;
        for (var channel = 1; channel <= device.Board.Leds.Strings; channel++)
        {
            var amperes = monitor.Tolerances.SetAmperes(inputs, channel);
            stress = stress.OrHotter(LedStress.OfString(device, channel, inputs.Ambient, amperes, inputs.Pwm.Duty));
        }

        return stress;
    }

    /// <summary>A unit that measures no LED current is lit while its twin is, unless something else shows it dark.</summary>
    private bool IsLit(DivergenceMonitor monitor, TelemetrySample measured)
    {
        if (!monitor.Inputs.En || MeasuredState.IsDark(setup.Model, monitor, measured))
        {
            return false;
        }

        var darkAmperes = monitor.Tolerances.DarkAmperes(monitor.Inputs, 1);
        var isSeenLit = measured.LedCurrent > darkAmperes || (measured.Channels ?? []).Any(each => each.Current > darkAmperes);
        return isSeenLit || monitor.Twin.State is { Brightness: > 0 };
    }
}
