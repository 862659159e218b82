using System.Text.Json.Nodes;
using Twin.Actors.Mirrors;
using Twin.Actors.Mirrors.Trends;
using Twin.Actors.Readers.Boards;
using Twin.Tests.Support;
using Xunit.Abstractions;

namespace Twin.Tests.Mirrors.Trends;

/// <summary>Which creeps are found in a made-up year, and that its weather raises none.</summary>
public sealed class TrendTests(ITestOutputHelper output)
{
    private const string Reference = "bd81a74-reference";

    private static readonly Dictionary<string, MadeUpYear> Units = new()
    {
        ["bd8113-reference"] = new(Strings: 2),
        ["bd81a34-reference"] = new(Series: 5),
        ["bd81a44-reference"] = new(),
        [Reference] = new(),
        ["bd9421-reference"] = new(Series: 12, Strings: 6, RegulationVolts: 0.6, PinDropVolts: 0.7),
    };

    [Theory]
    [InlineData("")]
    [InlineData("ambient")]
    [InlineData("vout")]
    [InlineData("pins")]
    public void A_sound_unit_shows_no_trend_on_any_day(string without)
    {
        foreach (var (index, (board, unit)) in Units.Index())
        {
            var hourly = unit with { Without = without, Seed = index };
            Assert.Empty(Follow(board, hourly).SelectMany(day => day));
            Assert.Empty(Follow(board, hourly with { Seed = 10 + index, HoursApart = 24 }).SelectMany(day => day));
        }
    }

    [Theory]
    [InlineData(-3.2, 1)]
    [InlineData(-3.2, 24)]
    [InlineData(-0.1, 1)]
    [InlineData(0.5, 24)]
    public void A_step_is_no_trend(double volts, int hoursApart)
    {
        double Step(int channel, double day) => channel == 2 && day > 90.4 ? volts : 0;
        var unit = new MadeUpYear { HoursApart = hoursApart, AddedVolts = Step };

        Assert.Empty(Follow(Reference, unit).SelectMany(day => day));
    }

    /// <summary>The pin starts at 1 V (0.6 V on BD9421), and LED short is at 4.2 to 4.8 V (8.5 to 9.5 V): 5 mV a day.</summary>
    [Theory]
    [InlineData(Reference, "", 1, 640, 760)]
    [InlineData(Reference, "", 24, 640, 760)]
    [InlineData(Reference, "ambient", 1, 640, 760)]
    [InlineData(Reference, "vout", 1, 640, 760)]
    [InlineData("bd8113-reference", "", 1, 640, 760)]
    [InlineData("bd8113-reference", "vout", 24, 640, 760)]
    [InlineData("bd81a34-reference", "", 1, 640, 760)]
    [InlineData("bd81a44-reference", "", 1, 640, 760)]
    [InlineData("bd9421-reference", "", 1, 1580, 1780)]
    public void A_falling_string_lifts_its_pin_to_led_short(string board, string without, int hoursApart, int fromDay, int toDay)
    {
        var unit = Units[board] with { Without = without, HoursApart = hoursApart, AddedVolts = Creeping(2, -0.005) };
        var days = Follow(board, unit);

        var trend = Assert.Single(days[^1]);
        output.WriteLine($"{board} {without} {hoursApart}: from day {days.FindIndex(day => !day.IsEmpty)}, {trend}");
        Assert.Equal(("channels.2.vpin", 2), (trend.Signal, trend.Channel));
        Assert.Equal(0.005, trend.PerDay, 0.00025);
        Assert.Equal(-0.005, trend.VfPerDay, 0.00025);
        AssertReaches(trend, Protection.LedShort, fromDay, toDay);
        Assert.All(days[60..], day => Assert.Equal(2, Assert.Single(day).Channel));
    }

    [Fact]
    public void A_rising_string_lifts_the_other_pins_to_led_short()
    {
        var trend = Assert.Single(Follow(Reference, new MadeUpYear { AddedVolts = Creeping(1, 0.005) })[^1]);

        Assert.Equal(1, trend.Channel);
        Assert.Matches(@"channels\.[234]\.vpin", trend.Signal);
        Assert.Equal(0.005, trend.VfPerDay, 0.00025);
        AssertReaches(trend, Protection.LedShort, 640, 760);
    }

    /// <summary>
    /// OVP is at 1.9 to 2.1 V times 16 on BD8113's board, which is blind to shorts from 25.6 V, and times 19 on BD81A74's.
    /// VOUT starts at about 23.3 V, and gains 8 mV a day.
    /// </summary>
    [Theory]
    [InlineData("bd8113-reference", "", 1, 888, 1287)]
    [InlineData(Reference, "", null, 1600, 2075)]
    [InlineData(Reference, "pins", null, 1600, 2075)]
    public void Rising_strings_lift_vout_to_ovp(string board, string without, int? channel, int fromDay, int toDay)
    {
        var days = Follow(board, Units[board] with { Without = without, AddedVolts = Creeping(channel, 0.008) });

        var trend = Assert.Single(days[^1]);
        output.WriteLine($"{board} {without}: from day {days.FindIndex(day => !day.IsEmpty)}, {trend}");
        Assert.Equal(("vout", channel), (trend.Signal, trend.Channel));
        Assert.Equal(0.008, trend.PerDay, 0.0004);
        AssertReaches(trend, Protection.Ovp, fromDay, toDay);
    }

    [Fact]
    public void A_creep_that_begins_late_has_its_present_rate_and_one_that_ends_is_dropped()
    {
        var begins = new MadeUpYear { AddedVolts = (channel, day) => channel == 3 ? -0.01 * Math.Max(0, day - 280) : 0 };
        var ends = new MadeUpYear { AddedVolts = (channel, day) => channel == 3 ? -0.01 * Math.Min(day, 200) : 0 };

        Assert.Equal(0.01, Assert.Single(Follow(Reference, begins)[^1]).PerDay, 0.001);
        Assert.Empty(Follow(Reference, ends)[^1]);
    }

    [Fact]
    public void A_restart_changes_nothing()
    {
        var model = BoardFile.Load(Reference);
        var unit = new MadeUpYear { HoursApart = 5, AddedVolts = Creeping(3, -0.02) };
        var steady = new TrendTracker(model);
        var restarted = new TrendTracker(model);
        foreach (var sample in unit.ListSamples(days: 40))
        {
            var stored = new MirrorCheckpoint(0) { Trends = restarted.ToStored() }.ToStored();
            restarted = new TrendTracker(model, MirrorCheckpoint.FromStored(stored).Trends);
            restarted.Add(sample, sample, model.DefaultInputs.With(sample));
            steady.Add(sample, sample, model.DefaultInputs.With(sample));
        }

        Assert.Equal(Assert.Single(steady.Trends), Assert.Single(restarted.Trends));
    }

    [Fact]
    public async Task Diagnose_gives_the_trend_of_a_sparse_log_that_has_not_diverged()
    {
        using var folder = new TempFolder();
        var unit = new MadeUpYear { HoursApart = 24, AddedVolts = Creeping(3, -0.005) };
        var log = folder.Write("log.jsonl", string.Join('\n', unit.ListSamples(days: 30).Select(TwinJson.ToText)));

        var json = JsonNode.Parse((await CliRun.RunAsync("diagnose", Reference, log, "--format", "json")).Output);
        var table = await CliRun.RunAsync("diagnose", Reference, log);

        output.WriteLine(table.Output);
        Assert.Null(json?["since"]);
        Assert.Equal("channels.3.vpin", (string?)json?["trends"]?[0]?["signal"]);
        Assert.Equal(0.005, (double?)json?["trends"]?[0]?["per_day"] ?? 0, 0.001);
        Assert.Equal("led-short", (string?)json?["trends"]?[0]?["reaches"]?["protection"]);
        Assert.Contains("String 3", table.Output);
    }

    /// <param name="creeping">Null for every string.</param>
    private static Func<int, double, double> Creeping(int? creeping, double voltsPerDay) =>
        (channel, day) => channel == (creeping ?? channel) ? voltsPerDay * day : 0;

    /// <summary>The range must hold the days of the level's limits, to 2 % for the weather, and not be much wider.</summary>
    private static void AssertReaches(Trend trend, Protection protection, int fromDay, int toDay)
    {
        Assert.NotNull(trend.Reaches);
        Assert.Equal(protection, trend.Reaches.Protection);
        Assert.InRange((trend.Reaches.Earliest - MadeUpYear.Start).TotalDays, 0.8 * fromDay, 1.02 * fromDay);
        Assert.InRange((trend.Reaches.Latest - MadeUpYear.Start).TotalDays, 0.98 * toDay, 1.2 * toDay);
    }

    /// <summary>The trends at the end of each day.</summary>
    private static List<ImmutableArray<Trend>> Follow(string board, MadeUpYear unit)
    {
        var model = BoardFile.Load(board);
        var tracker = new TrendTracker(model);
        var days = new List<ImmutableArray<Trend>>();
        foreach (var sample in unit.ListSamples())
        {
            var hasDayEnded = tracker.Add(sample, sample, model.DefaultInputs.With(sample));
            if (hasDayEnded)
            {
                days.Add(tracker.Trends);
            }
        }

        return days;
    }
}
