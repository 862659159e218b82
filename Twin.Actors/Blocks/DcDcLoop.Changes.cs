using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>
/// A change takes two steps: <see cref="BeginChange"/> brings the rail up to the present under the old conditions, and
/// <see cref="FinishChange"/> starts it under the new.
/// </summary>
internal sealed partial class DcDcLoop
{
    /// <summary>Between <see cref="BeginChange"/> and <see cref="FinishChange"/>.</summary>
    private bool isChanging;

    /// <summary>The change under way is more than the next edge of a train of pulses.</summary>
    private bool isDisturbed;

    /// <summary>Brings the rail up to this moment under the old conditions. Call it before changing any of them.</summary>
    private void BeginChange(List<BlockMessage> outbox, bool isOnlyEdge = false)
    {
        isDisturbed |= !isOnlyEdge || steady is not null;
        if (isChanging)
        {
            return;
        }

        if (steady is not null)
        {
            CatchUp(steady);
            if (steady.IsHiccup)
            {
                outbox.Add(new SteadyHiccupEnded());
            }
        }

        if (rail.IsCoasting)
        {
            Converter.EndCoastAt(ref rail, ref window, nowNs);
        }

        isChanging = true;
        steady = null;
        converter = null;
        lastProbe = null;
    }

    /// <summary>If a change has begun, applies the new conditions to the rail and starts to judge its settling afresh.</summary>
    private void FinishChange(bool isStarting, List<BlockMessage> outbox)
    {
        if (!isChanging)
        {
            return;
        }

        isChanging = false;
        if (!isDisturbed)
        {
            FinishEdge(outbox);
            return;
        }

        isDisturbed = false;
        Converter.ApplyConditions(ref rail, nowNs);
        if (isStarting || !control.Active)
        {
            rail.PreBoost = isStarting && NeedsPreBoost();
            rail.CompFollowsSs = isStarting && wiring.Chip.SoftStart.LeadsComp;
            rail.AwaitsFullCurrent = isStarting;
            Converter.PeakLimit.BeginStart(ref rail);
            rail.TrailingPulses = 0;
            rail.VoltsAtPwmHigh = 0;

            // Again, since VOUT may be past the end of pre-boost already.
            Converter.ApplyConditions(ref rail, nowNs);
            rail.HadPreBoost = rail.PreBoost;
        }

        window = SettlingWindow.OpenFirst(nowNs, rail, Converter);
        ReportCrossings(outbox);
        if (!control.Active)
        {
            ReportWatts(0, outbox);
        }
    }

    /// <summary>The window stays open, so that the heat is averaged over whole pulses as it is for a waveform.</summary>
    private void FinishEdge(List<BlockMessage> outbox)
    {
        Converter.ApplyEdge(ref rail, nowNs);
        ReportCrossings(outbox);
        if (rail.AtNs == nowNs && clock.Pwm.IsHigh(nowNs))
        {
            ReportLevelsCrossed(outbox);
        }
    }

    /// <summary>Whether a start from the present VOUT has a pre-boost (BD81A74, Figure 19, note 1).</summary>
    private bool NeedsPreBoost()
    {
        if (wiring.Chip.Converter.PreBoost is not { } preBoost)
        {
            return false;
        }

        if (preBoost.OnlyFromBelow is not { } level)
        {
            return true;
        }

        var pinVolts = rail.Volts * Converter.Sensors.DividerRatio(preBoost.Pin);
        return pinVolts <= wiring.Device.GetValue(level);
    }

    /// <summary>A cycle is never cut short, so the one under way must remember how long the old waveform was high.</summary>
    private void CarryPwmHighTime()
    {
        if (control.Active)
        {
            rail.CarriedHighNs += clock.Pwm.HighNsBetween(Math.Max(rail.AtNs, rail.CarriedUntilNs), nowNs);
        }

        rail.CarriedUntilNs = nowNs;
    }
}
