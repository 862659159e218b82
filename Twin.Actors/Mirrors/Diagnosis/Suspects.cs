using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;
using Twin.Actors.Studies.Fmea;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>The single faults that are tried against one unit's evidence, the commoner ones first.</summary>
/// <param name="healthy">The typical unit with no fault.</param>
internal sealed class Suspects(Evidence evidence, UnitState healthy)
{
    /// <summary>Past this many, only a short of the whole string is tried.</summary>
    private const int MostLedsCounted = 16;

    private const double LeastDriftVolts = 0.15;
    private const double LeastDriftShare = 0.03;

    /// <summary>Assumed: a cracked joint. How much higher r_cs is shows in no signal, only that OCP trips.</summary>
    private const double SenseDrift = 4;

    private readonly BoardModel model = evidence.Tolerances.Model;
    private readonly Stage last = evidence.Episode.Stages[^1];

    private IEnumerable<int> Channels => Enumerable.Range(1, Math.Min(model.Board.Leds.Strings, model.EnabledChannels));

    /// <summary>Those that have no size to be fitted.</summary>
    public IEnumerable<Fault> Breaks()
    {
        var shorts =
            from leds in Enumerable.Range(1, Math.Min(model.Board.Leds.Series, MostLedsCounted))
            from channel in Channels
            select new Fault(FaultKind.LedShort) { Channel = channel, Leds = leds };
        return SingleFaults.Modelled(model).Union(shorts).OrderBy(fault => (fault.Kind, fault.Leds));
    }

    /// <summary>Those whose size is read off the evidence.</summary>
    public IEnumerable<Fault> Drifts()
    {
        foreach (var channel in Channels)
        {
            if (Rise(channel, signal => last[signal] - signal.In(healthy) - (evidence.Baseline.Offset(signal) ?? 0)) is { } volts
                && Math.Abs(volts) >= LeastDriftVolts)
            {
                yield return VfDrift(channel, volts);
            }
        }

        var setBy = model.Chip.Drivers.SetBy;
        foreach (var place in Places(setBy))
        {
            var ratio = Channels.Where(channel => channel == (place ?? channel)).Select(MeasuredSignal.Current)
                .Average(signal => last[signal] / signal.In(healthy) / (1 + (evidence.Baseline.Offset(signal) ?? 0)));
            if (ratio is > 0.05 and < 100 and (< 1 - LeastDriftShare or > 1 + LeastDriftShare))
            {
                yield return PartDrift(setBy, model.Value(setBy, place ?? 1) / ratio, place);
            }
        }

        // A divider that has drifted trips OVP below the strings' voltage, and so sets the rail.
        var level = model.Chip.ThresholdOf(Protection.Ovp, SensedPin.OvpPin)?.TripLevel(Variation.Typical);
        if (last[MeasuredSignal.Vout] is { } vout && vout > 2 * level && vout < healthy.Vout - evidence.Tolerances.StringVolts)
        {
            yield return PartDrift(Part.ROvpTop, model.Value(Part.ROvpBottom) * ((vout / level) - 1));
            yield return PartDrift(Part.ROvpBottom, model.Value(Part.ROvpTop) / ((vout / level) - 1));
        }

        yield return PartDrift(Part.RCs, model.Value(Part.RCs) * SenseDrift);
    }

    /// <summary>
    /// A string's drift, corrected by what a run of it left unexplained. A latched string's pin does not move one for one.
    /// </summary>
    public Fault Corrected(Fault drift, UnitState outcome) =>
        drift is { Kind: FaultKind.VfDrift, Channel: { } channel, Volts: { } volts }
        && outcome.Channels[channel - 1].Status == ChannelStatus.Latched
        && Rise(channel, signal => last[signal] - signal.In(outcome) - (evidence.Baseline.Offset(signal) ?? 0)) is { } more
            ? VfDrift(channel, volts + more)
            : drift;

    private static Fault PartDrift(Part part, double? value, int? channel = null) =>
        new(FaultKind.PartDrift) { Part = part, Value = Engineering.Round(value ?? 0, 3), Channel = channel };

    private Fault VfDrift(int channel, double volts) => new(FaultKind.VfDrift)
    {
        Channel = channel,
        Volts = Math.Round(Math.Max(volts, -0.9 * model.Board.Leds.Series * model.Board.Leds.Vf), 1),
    };

    private IEnumerable<int?> Places(Part part) => part == Part.RCl ? Channels.Select(channel => (int?)channel) : [null];

    /// <summary>
    /// How much more a string drops than it should. The other strings' pins tell the rail more finely than VOUT does.
    /// </summary>
    private double? Rise(int channel, Func<MeasuredSignal, double?> residual)
    {
        var others = Channels
            .Where(other => other != channel)
            .Where(other => !(last[MeasuredSignal.Current(other)] < evidence.Tolerances.DarkAmperes(healthy.Inputs, other)))
            .Select(other => residual(MeasuredSignal.Vpin(other))).OfType<double>().Order().ToList();
        return (others.Count > 0 ? others[others.Count / 2] : residual(MeasuredSignal.Vout)) - (residual(MeasuredSignal.Vpin(channel)) ?? 0);
    }
}
