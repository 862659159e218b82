using Twin.Actors.Studies.Scenarios;

namespace Twin.Host.Cli.Run;

/// <summary>
/// The <c>sweep</c> object of a <see cref="JsonReport"/>: how many samples passed, and how their events' times vary.
/// </summary>
internal sealed record SweepReport(
    int Samples, ulong Seed, int Passes, double PassRate, ImmutableArray<ulong> FailedSeeds, ImmutableArray<SpreadReport> Spread)
{
    public static SweepReport From(SweepResult sweep) => new(
        Samples: sweep.Samples,
        Seed: sweep.Seed,
        Passes: sweep.Passes,
        PassRate: sweep.Passes / (double)sweep.Samples,
        FailedSeeds: sweep.FailedSeeds,
        Spread: [.. sweep.Spreads.Select(SpreadReport.From)]);
}

/// <summary>
/// An <see cref="EventSpread"/> as one flat JSON object: the fields that identify the event, then its times in seconds.
/// A field that the event's type lacks is null.
/// </summary>
internal sealed record SpreadReport(
    string Type, Protection? Protection, int? Channel, FailPin? Pin, bool? Asserted, Mode? Mode, string? Rule,
    int Occurrence, int Samples,
    double Min, double Median, double Max, double Mean, double Deviation, ulong MinSeed, ulong MaxSeed)
{
    public static SpreadReport From(EventSpread spread)
    {
        var report = new SpreadReport(
            spread.Event.Kind, Protection: null, Channel: null, Pin: null, Asserted: null, Mode: null, Rule: null,
            spread.Occurrence, spread.Samples,
            spread.Min, spread.Median, spread.Max, spread.Mean, spread.Deviation, spread.MinSeed, spread.MaxSeed);
        return spread.Event switch
        {
            Detected detected => report with { Protection = detected.Protection, Channel = detected.Channel },
            Released released => report with { Protection = released.Protection, Channel = released.Channel },
            Latched latched => report with { Protection = latched.Protection, Channel = latched.Channel },
            FailChanged fail => report with
            {
                Protection = fail.Protection,
                Channel = fail.Channel,
                Pin = fail.Pin,
                Asserted = fail.Asserted,
            },
            ModeChanged changed => report with { Mode = changed.Mode },
            RuleBroken broken => report with { Rule = broken.Rule },
            _ => report,
        };
    }
}
