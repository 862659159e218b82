using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>What a simulated unit stores of its LEDs' wear.</summary>
/// <param name="StarvedChannels">As bits: those whose sink was on, but which the rail left dark when it last settled.</param>
internal sealed record WearState(LedWear Wear, ulong StarvedChannels);

/// <summary>
/// Adds up a simulated unit's wear during one <see cref="Advance"/>. The sum moves only when the stress changes, so it is the
/// same however time is sliced.
/// </summary>
internal sealed class WearCounter(Wiring wiring, LedLife life, WearState? stored)
{
    private Causes? lastCauses;

    public WearState? State { get; private set; } = stored;

    /// <summary>Null on a board with no TM-21 figures.</summary>
    public static WearCounter? Create(Wiring wiring, WearState? stored) =>
        wiring.Model.LedLife is { } life ? new WearCounter(wiring, life, stored) : null;

    public Life? Describe(long nowNs) => State?.Wear.AdvanceTo(nowNs, life).Describe(life);

    /// <summary>To be called whenever the blocks have come to rest.</summary>
    public void Observe(Conditions conditions, BlockStates blocks, long nowNs)
    {
        var causes = new Causes(conditions, blocks.Protections.Control, blocks.DcDc.Steady);
        if (causes == lastCauses)
        {
            return;
        }

        lastCauses = causes;
        var stress = LedStress.Dark;
        var starved = State?.StarvedChannels ?? 0;
        for (var channel = 1; channel <= wiring.EnabledChannels; channel++)
        {
            var warmingCelsius = blocks.Channels[channel - 1].WarmingCelsius;
            var load = LedChannel.Create(wiring, conditions, causes.Control, channel, warmingCelsius);
            var darkAmperes = DarkAmperes(conditions, channel);
            var isDriven = load.Path == StringPath.Whole && load.SinkAmperes >= darkAmperes;
            var amperes = isDriven ? load.SinkAmperes : 0;

            // A moving rail is seen at moments that depend on the slicing, so only a settled one is judged.
            if (causes.Steady is { } steady)
            {
                starved = starved.With(channel, isDriven && load.GatedAmperes(steady.MeanVolts) < darkAmperes);
            }

            if (!starved.Has(channel))
            {
                stress = stress.OrHotter(
                    LedStress.OfString(wiring.Device, channel, conditions.AmbientCelsius, amperes, conditions.Pwm.Duty));
            }
        }

        // The DC/DC loop runs ahead of the other blocks, so it may have settled later than now.
        var atNs = causes.Steady is null ? nowNs : Math.Max(nowNs, blocks.DcDc.Rail.AtNs);
        var wear = State?.Wear ?? new LedWear(atNs, stress);
        if (wear.Stress != stress)
        {
            wear = wear.AdvanceTo(atNs, life) with { Stress = stress };
        }

        State = new WearState(wear, starved);
    }

    /// <summary>Under this a string is dark, as it is for the unit's health: a share of the current with no fault.</summary>
    private double DarkAmperes(Conditions conditions, int channel)
    {
        var settingOhms = wiring.Model.GetPartValue(wiring.Chip.Drivers.SetBy, channel) ?? 1;
        return LightOutput.DarkShare * LedChannel.SetCurrentAmperes(wiring.Device, settingOhms, conditions);
    }

    /// <summary>All that the stress depends on.</summary>
    private readonly record struct Causes(Conditions Conditions, Control Control, SteadyState? Steady);
}
