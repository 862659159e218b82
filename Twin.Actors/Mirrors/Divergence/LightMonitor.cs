using Twin.Actors.Units;

namespace Twin.Actors.Mirrors.Divergence;

/// <summary>
/// Watches a real unit's LED currents against what is asked of them. It needs no twin, so it also sees a unit that is dim
/// where nothing is compared: at a marginal supply, or in a hiccup that its twin shares.
/// </summary>
internal sealed class LightMonitor(Tolerances tolerances)
{
    /// <summary>A hiccup's samples are lit now and then, so it takes this many in a row to show that it is over.</summary>
    private const int LitSamplesToEndHiccup = 8;

    /// <summary>Longer than a start-up, even a dim one.</summary>
    private static readonly TimeSpan MinDimDuration = TimeSpan.FromMilliseconds(500);

    /// <summary>The first is for all the strings together, and the rest for each. Null while it is lit as asked.</summary>
    private readonly DimSpell?[] spells =
        new DimSpell?[1 + Math.Min(tolerances.Model.Board.Leds.Strings, tolerances.EnabledChannels)];

    /// <summary>A current has been well under its set value, all the time or again and again, for longer than a start.</summary>
    public bool IsDim => Array.Exists(spells, spell => spell is { IsConfirmed: true });

    /// <param name="sample">With its LED currents as while PWM is high.</param>
    public void Update(TelemetrySample sample, Inputs inputs, InputUncertainty uncertainty)
    {
        // Analog dimming can ask for less than a measurement tells from darkness.
        var isAsked = inputs.En && inputs.Pwm.Duty > 0 && tolerances.SetAmperes(inputs, 1) > tolerances.LeastMeasurableAmperes;
        if (!isAsked)
        {
            Array.Clear(spells);
            return;
        }

        var totalSetAmperes = 0.0;
        for (var channel = 1; channel < spells.Length; channel++)
        {
            var setAmperes = tolerances.SetAmperes(inputs, channel);
            totalSetAmperes += setAmperes;
            Judge(ref spells[channel], sample.FindChannel(channel)?.Current, setAmperes);
        }

        Judge(ref spells[0], sample.LedCurrent, totalSetAmperes);

        void Judge(ref DimSpell? spell, double? measuredAmperes, double setAmperes)
        {
            if (measuredAmperes is { } amperes)
            {
                var leastSetAmperes = (setAmperes * (1 - tolerances.CurrentShare)) - uncertainty.GetAveragingError(setAmperes);
                var isDim = leastSetAmperes > 0 && amperes < LightOutput.DimShare * leastSetAmperes;
                spell = isDim ? AddDimSample(spell, sample.Time) : AddLitSample(spell, sample.Time);
            }
        }
    }

    private static DimSpell AddDimSample(DimSpell? spell, DateTime time)
    {
        if (spell is null)
        {
            return new DimSpell(FirstAt: time, LastAt: time, DimSamples: 1, LitSamples: 0, IsHiccup: false);
        }

        var dimSamples = Math.Min(SignalDebouncer.MinSamples, spell.DimSamples + 1);
        return new DimSpell(spell.FirstAt, time, dimSamples, LitSamples: 0, IsHiccup: spell.IsHiccup || spell.LitSamples > 0);
    }

    private static DimSpell? AddLitSample(DimSpell? spell, DateTime time)
    {
        if (spell is null)
        {
            return null;
        }

        var litSamples = spell.LitSamples + 1;
        var neededSamples = spell.IsHiccup && spell.IsConfirmed ? LitSamplesToEndHiccup : SignalDebouncer.MinSamples;
        var isOver = litSamples >= neededSamples && time - spell.LastAt >= SignalDebouncer.MinDuration;
        return isOver ? null : spell with { LitSamples = litSamples };
    }

    /// <summary>A run of dim samples of one current, with no long run of lit ones between them.</summary>
    /// <param name="LitSamples">How many have been lit since the last dim one.</param>
    private sealed record DimSpell(DateTime FirstAt, DateTime LastAt, int DimSamples, int LitSamples, bool IsHiccup)
    {
        public bool IsConfirmed => DimSamples >= SignalDebouncer.MinSamples && LastAt - FirstAt >= MinDimDuration;
    }
}
