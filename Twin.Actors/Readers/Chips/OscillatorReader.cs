using Twin.Actors.Chips;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Readers.Chips;

/// <summary>Reads the <c>oscillator</c> section of a chip file.</summary>
internal static class OscillatorReader
{
    /// <summary>Keeps a limit from stopping the oscillator or the counters: none lies further from typical than this.</summary>
    private const double MaxLimitFactor = 10;

    private static readonly QuantityRange Frequencies = new(Hertz, 1, 1e9);
    private static readonly QuantityRange Delays = new(Seconds, 1e-9, 1000);

    public static OscillatorSpec Read(ChipSection file)
    {
        var section = file.Open("oscillator", "gain", "alpha", "limits", "sync", "spread_spectrum");
        var spec = new OscillatorSpec(
            section.Required("gain", Number, min: 1e3, max: 1e14),
            ReadAlpha(section.OpenTable("alpha")),
            Limits: [],
            ReadSync(section),
            ReadSpreadSpectrum(section));

        // The datasheet's limits are those of its own formula. A board that replaces the formula gives the limits too.
        var formula = spec.Alpha.Select(point => point.Factor).Append(spec.Gain);
        if (formula.Any(constant => constant.Origin == ConstantOrigin.Override))
        {
            return spec;
        }

        return spec with { Limits = ReadLimits(section.OpenTable("limits"), spec) };
    }

    /// <summary>Reads the oscillator's correction factors: <c>{ 27k: 1, 10k: 0.98 }</c>.</summary>
    private static ImmutableArray<AlphaPoint> ReadAlpha(ChipSection table) =>
        ReadRowsByRt(table, (key, rRtOhms) => new AlphaPoint(rRtOhms, table.Required(key, Number, min: 0.01, max: 100)));

    private static ImmutableArray<OscillatorLimits> ReadLimits(ChipSection table, OscillatorSpec spec) =>
        ReadRowsByRt(table, (key, rRtOhms) => ReadLimitsRow(table.Open(key, "fosc", "delay"), rRtOhms, spec));

    /// <summary>Reads a table whose keys are values of r_rt, and sorts it by them.</summary>
    private static ImmutableArray<TRow> ReadRowsByRt<TRow>(ChipSection table, Func<string, double, TRow> readRow)
    {
        var rows = new SortedList<double, TRow>();
        foreach (var (key, value) in table.Keys.GivenEntries())
        {
            var rRtOhms = new Scalar(value.Place, key).ReadQuantity(QuantityRange.ForPart(Part.RRt));
            if (rows.Count == ChipReader.MaxTableRows || rows.ContainsKey(rRtOhms))
            {
                throw table.Error($"give at most {ChipReader.MaxTableRows} values of r_rt, each once");
            }

            rows.Add(rRtOhms, readRow(key, rRtOhms));
        }

        return [.. rows.Values];
    }

    private static OscillatorLimits ReadLimitsRow(ChipSection row, double rRtOhms, OscillatorSpec spec)
    {
        var typicalHertz = spec.TypicalHertz(rRtOhms);
        var ends = row.Open("fosc", "min", "max");
        var fosc = new HertzRange(ends.Required("min", Frequencies).Typ, ends.Required("max", Frequencies).Typ);
        CheckRoundTypical(ends, fosc, typicalHertz, Engineering.Format(typicalHertz, Hertz));
        if (row.OpenIfGiven("delay", "min", "max", "clocks") is not { } delay)
        {
            return new OscillatorLimits(rRtOhms, fosc, Counting: fosc);
        }

        // The longest count takes the longest delay at the lowest rate, and the shortest count the shortest at the highest.
        var shortestSeconds = delay.Required("min", Delays).Typ;
        var longestSeconds = delay.Required("max", Delays).Typ;
        var clocks = delay.OptionalCount("clocks", min: 1, max: ChipReader.MaxClocks) ?? throw delay.Error("'clocks' is missing");
        var counting = new HertzRange(clocks.Max / longestSeconds, clocks.Min / shortestSeconds);
        CheckRoundTypical(delay, counting, typicalHertz, Engineering.Format(clocks.Typ / typicalHertz, Seconds));
        return new OscillatorLimits(rRtOhms, fosc, counting);
    }

    private static void CheckRoundTypical(ChipSection section, HertzRange range, double typicalHertz, string typicalText)
    {
        var isMinSound = range.Min <= typicalHertz && range.Min >= typicalHertz / MaxLimitFactor;
        var isMaxSound = range.Max >= typicalHertz && range.Max <= typicalHertz * MaxLimitFactor;
        if (!isMinSound || !isMaxSound)
        {
            throw section.Error(
                $"'gain' gives {typicalText} at this r_rt, so min and max must lie round that, "
                + $"within a factor of {MaxLimitFactor}");
        }
    }

    private static SyncSpec? ReadSync(ChipSection oscillator)
    {
        if (oscillator.OpenIfGiven("sync", "of_fosc", "frequency", "fallback_after") is not { } section)
        {
            return null;
        }

        return new SyncSpec(
            section.OptionalBounds("of_fosc", Number),
            section.OptionalBounds("frequency", Hertz),
            section.Optional("fallback_after", Seconds, min: 1e-9, max: 1000));
    }

    private static SpreadSpectrumSpec? ReadSpreadSpectrum(ChipSection oscillator)
    {
        if (oscillator.OpenIfGiven("spread_spectrum", "depth", "gain") is not { } section)
        {
            return null;
        }

        return new SpreadSpectrumSpec(
            section.Required("depth", Ratio, min: 0, max: 0.9),
            section.Required("gain", Number, min: 1e-6, max: 1e6));
    }
}
