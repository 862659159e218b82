using Twin.Actors.Mirrors;
using Twin.Actors.Mirrors.Intake;
using static Twin.Tests.Mirrors.ReferenceSamples;

namespace Twin.Tests.Mirrors;

/// <summary>Which samples of a device with a bad clock are taken, and the times that they get.</summary>
public sealed class DeviceClockTests
{
    private static readonly TimeSpan OfflineAfter = TimeSpan.FromSeconds(30);

    private DeviceClock clock = new(OfflineAfter);
    private TelemetrySample? lastTaken;

    /// <summary>Three samples a second apart, and then three by the changed clock. A bare number is an uptime.</summary>
    [Theory]
    [InlineData("86400", "5")]
    [InlineData("40", "2")]
    [InlineData("2026-01-05T12:00:00Z", "1970-01-01T00:00:04Z")]
    [InlineData("2026-01-05T12:00:00Z", "2000-01-01T00:00:04Z")]
    [InlineData("2000-01-02T12:00:00Z", "2000-01-01T00:00:04Z")]
    [InlineData("2026-01-05T12:00:00Z", "2026-01-05T11:00:03Z")]
    [InlineData("2026-01-05T14:00:00Z", "2026-01-05T13:00:03Z")]
    [InlineData("2026-01-05T21:00:00Z", "2026-01-05T12:00:03Z")]
    [InlineData("2026-01-05T12:00:00Z", "2026-01-05T13:00:03Z")]
    [InlineData("7", "2026-01-05T12:00:03Z")]
    [InlineData("9999-12-31T23:59:50Z", "0001-01-01T00:00:00Z")]
    [InlineData("9999-12-31T23:59:50Z", "2026-01-05T12:00:03Z")]
    [InlineData("0001-01-01T00:00:00Z", "9999-12-31T23:59:50Z")]
    public void A_known_step_loses_no_sample_and_none_of_the_time_across_a_restart_too(string before, string after)
    {
        foreach (var restarts in new[] { false, true })
        {
            clock = new DeviceClock(OfflineAfter);
            var times = Enumerable.Range(0, 3).Select(second => Send(Parse(before).AddSeconds(second), second)).ToList();
            if (restarts)
            {
                Restart();
            }

            times.AddRange(Enumerable.Range(0, 3).Select(second => Send(Parse(after).AddSeconds(second), 3 + second)));

            Assert.Equal(Enumerable.Range(0, 6).Select(second => (DateTime?)Noon.AddSeconds(second)), times);
        }
    }

    [Fact]
    public void Any_other_step_counts_once_it_has_kept_pace_for_five_seconds_and_its_FAIL_is_not_lost()
    {
        Send(Noon, 0);

        var times = Enumerable.Range(1, 6)
            .Select(second => Send(Noon.AddSeconds(second - 600), second, fail2: second == 2 ? true : null));

        Assert.Equal([null, null, null, null, null, Noon.AddSeconds(6)], times.ToList());
        Assert.True(lastTaken?.Fail2);
    }

    [Fact]
    public void A_backlog_of_two_hours_between_live_samples_is_all_late()
    {
        for (var second = 0; second < 80; second++)
        {
            Assert.Equal(Noon.AddSeconds(second), Send(Noon.AddSeconds(second), second));
            Assert.All(Enumerable.Range(90 * second, 90), old => Assert.Null(Send(Noon.AddSeconds(old - 7201), second)));
        }
    }

    [Fact]
    public void A_sample_from_before_a_reboot_is_late_after_it()
    {
        Send(Parse("86402"), 0);
        Send(Parse("5"), 6);

        Assert.Null(Send(Parse("86401"), 6.5));
        Assert.Equal(Noon.AddSeconds(7), Send(Parse("6"), 7));
    }

    [Fact]
    public void Within_one_second_what_is_new_is_taken_and_what_is_not_is_a_repeat()
    {
        bool[] fails = [false, false, true, true, false];

        var taken = fails.Select(fail => Send(Noon, 0.1, fail) is not null);

        Assert.Equal([true, false, true, false, true], taken);
    }

    [Fact]
    public void A_clock_that_stands_still_gives_way_to_the_arrival()
    {
        Send(Noon, 0, fail2: false);

        Assert.Equal(Noon.AddSeconds(8), Send(Noon, 8, fail2: true));
        Assert.Equal(Noon.AddSeconds(9), Send(Noon, 9, fail2: true));
    }

    [Theory]
    [InlineData("86402", "5", true)]
    [InlineData("86402", "50000", false)]
    [InlineData("2026-01-05T11:50:00Z", "1970-01-01T00:10:00Z", false)]
    [InlineData("2026-01-05T11:50:00Z", "2026-01-05T11:00:00Z", false)]
    public void A_unit_that_was_stored_stuck_with_no_clock_comes_back_at_once(string stored, string next, bool wasOnline)
    {
        var last = new TelemetrySample { Time = Parse(stored) };
        clock = new DeviceClock(OfflineAfter, new MirrorCheckpoint(2) { LastValues = last, IsOnline = wasOnline });

        Assert.Equal(Noon, Send(Parse(next), 0));
    }

    [Fact]
    public void A_batch_of_uptimes_in_any_order_ends_at_its_arrival()
    {
        string[] uptimes = ["520", "500", "510"];
        var samples = uptimes.Select(uptime => new ClockedSample(new() { Time = Parse(uptime) }, SampleClock.Uptime));

        var dated = ArrivedSample.ListFrom(new TelemetryReport([.. samples], []), Noon).Select(clock.Date);

        Assert.Equal([Noon.AddSeconds(-20), Noon.AddSeconds(-10), Noon], dated.Select(sample => sample.Sample?.Time));
    }

    [Fact]
    public void Whatever_the_clock_does_time_goes_forward_and_the_unit_is_heard_before_it_would_be_offline()
    {
        var random = new Random(12);
        for (var run = 0; run < 200; run++)
        {
            clock = new DeviceClock(OfflineAfter);
            var lastTime = DateTime.MinValue;
            var second = 0;
            for (var step = 0; step < 8; step++)
            {
                var start = DrawStamp(random, Noon.AddSeconds(second));
                var lostInARow = 0;
                foreach (var index in Enumerable.Range(0, 20))
                {
                    second++;
                    var time = Send(start.AddSeconds(index), second, fail2: random.Next(2) == 0);
                    lostInARow = time is null ? lostInARow + 1 : 0;
                    Assert.InRange(lostInARow, 0, 6);
                    Assert.InRange(time ?? lastTime, lastTime, Noon.AddDays(1.1));
                    lastTime = time ?? lastTime;
                }

                if (random.Next(2) == 0)
                {
                    Restart();
                }
            }
        }
    }

    [Fact]
    public void Over_a_link_that_delays_and_repeats_only_the_newest_samples_are_taken()
    {
        var random = new Random(13);
        for (var run = 0; run < 200; run++)
        {
            clock = new DeviceClock(OfflineAfter);
            var start = run % 2 == 0 ? Noon.AddHours(random.Next(-12, 15)) : Parse("1000").AddSeconds(random.Next(100_000));
            var onTime = Enumerable.Range(0, 100).Select(sent => (Sent: sent, At: sent + (random.Next(8) == 0 ? 20.5 : 0)));
            var again = Enumerable.Range(0, 20).Select(sent => (Sent: 4 * sent, At: (4 * sent) + (15 * random.NextDouble())));
            var newest = -1;
            foreach (var (sent, at) in onTime.Concat(again).Where(message => message.At < 100).OrderBy(message => message.At))
            {
                var isTaken = Send(start.AddSeconds(sent), at) is not null;

                Assert.Equal(sent > newest, isTaken);
                newest = Math.Max(newest, sent);
            }
        }
    }

    [Theory]
    [InlineData(new[] { 86400, 86401, 86402, 5, 6 }, new[] { 86400, 86401, 86402, 86403, 86404 })]
    [InlineData(new[] { 200, 300, 0, 100 }, new[] { 0, 100, 200, 300 })]
    [InlineData(new[] { 300, 100, 0, 100 }, new[] { 0, 100, 300 })]
    public void A_log_is_sorted_unless_its_device_started_again(int[] logged, int[] ordered)
    {
        var sorted = LogOrder.Sort([.. logged.Select(seconds => new TelemetrySample { Time = Parse($"{seconds}") })]);

        Assert.Equal(ordered, sorted.Select(sample => (int)(sample.Time - DateTime.UnixEpoch).TotalSeconds));
    }

    private static DateTime Parse(string stamp) =>
        int.TryParse(stamp, out var seconds) ? DateTime.UnixEpoch.AddSeconds(seconds) : DateTimeOffset.Parse(stamp).UtcDateTime;

    private static DateTime DrawStamp(Random random, DateTime now) => random.Next(6) switch
    {
        0 => now,
        1 => now.AddMinutes(30 * random.Next(-24, 29)),
        2 => now.AddSeconds(random.Next(-1000, 1000)),
        3 => DateTime.UnixEpoch.AddSeconds(random.Next(100)),
        4 => DateTime.UnixEpoch.AddSeconds(random.Next()),
        _ => new DateTime(random.NextInt64(DateTime.MaxValue.AddMinutes(-1).Ticks), DateTimeKind.Utc),
    };

    /// <returns>The time that the sample is given; null if it is not taken.</returns>
    private DateTime? Send(DateTime stamp, double arrivalSeconds, bool? fail2 = null)
    {
        var sample = new TelemetrySample { Time = stamp, Vcc = 12, Fail2 = fail2 };
        var dated = clock.Date(new ArrivedSample(sample, SampleClock.Own, Noon.AddSeconds(arrivalSeconds)));
        lastTaken = dated.Sample ?? lastTaken;
        return dated.Sample?.Time;
    }

    private void Restart()
    {
        var stored = new MirrorCheckpoint(1) { LastValues = lastTaken, IsOnline = true, Clock = clock.State }.ToStored();
        clock = new DeviceClock(OfflineAfter, MirrorCheckpoint.FromStored(stored));
    }
}
