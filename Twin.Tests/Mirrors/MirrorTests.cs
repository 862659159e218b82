using Twin.Actors.Mirrors;
using Twin.Actors.Readers.Boards;
using Twin.Tests.Support;
using static Twin.Tests.Mirrors.ReferenceSamples;

namespace Twin.Tests.Mirrors;

/// <summary>One real unit's state and events, from samples written by hand.</summary>
public sealed class MirrorTests
{
    private readonly List<UnitEvent> events = [];
    private Mirror mirror = CreateMirror("bd81a74-reference");

    private UnitState State => mirror.CreateUpdate(UpdateCause.StateRequested).State;

    [Fact]
    public async Task A_unit_first_seen_is_already_running_and_shows_measured_beside_expected()
    {
        Assert.Equal(Health.Offline, State.Health);

        await FeedAsync(Healthy(0) with { Vout = 23.6, Pwm = new(200, 0.5) });

        Assert.IsType<CameOnline>(Assert.Single(events));
        Assert.Equal(UnitSource.Real, State.Source);
        Assert.Equal(Health.Ok, State.Health);
        Assert.Equal(23.6, State.Vout);
        Assert.Null(State.Tj);
        Assert.Null(State.Mode);
        Assert.Equal(0.5, State.Brightness ?? 0, 1e-9);
        Assert.Equal(Mode.Running, State.Expected?.Mode);
        Assert.Equal(23.4, State.Expected?.Vout ?? 0, 0.1);
        Assert.Equal(0.5, State.Expected?.Brightness ?? 0, 0.01);
    }

    [Fact]
    public async Task A_unit_first_seen_very_dim_is_not_taken_to_have_latched_on_a_dim_start()
    {
        mirror = CreateMirror("bd81a44-reference");

        await FeedAsync(Series(0, 5, second => PinsOnly(second) with { Pwm = new(200, 0.0005) }));

        Assert.Equal((Mode.Running, false), (State.Expected?.Mode, State.Expected?.Fail2));
    }

    [Fact]
    public async Task Its_inputs_drive_the_twin()
    {
        await FeedAsync(PinsOnly(0), PinsOnly(1) with { Vcc = 3 });
        Assert.Equal(Mode.Lockout, State.Expected?.Mode);

        await FeedAsync(PinsOnly(2) with { Vcc = 12, En = false });
        Assert.Equal(Mode.Off, State.Expected?.Mode);

        // 60 degrees take 7 x 60 x 2 mV off the string.
        await FeedAsync(PinsOnly(3) with { Ambient = 85 });
        Assert.Equal(23.4 - 0.84, State.Expected?.Vout ?? 0, 0.05);
    }

    [Fact]
    public async Task Its_own_FAIL_pins_give_fail_events_with_nothing_else_measured()
    {
        await FeedAsync(PinsOnly(0), PinsOnly(1, fail2: true), PinsOnly(1.1, fail2: true));
        Assert.Equal((Health.Degraded, true, null), (State.Health, State.Fail2, State.Vout));

        await FeedAsync(PinsOnly(2));

        Assert.Equal(
            [(2, FailPin.Fail2, true, Noon.AddSeconds(1)), (3, FailPin.Fail2, false, Noon.AddSeconds(2))],
            events.OfType<FailChanged>().Select(fail => (fail.Seq, fail.Pin, fail.Asserted, fail.Time)));
    }

    [Fact]
    public async Task A_chattering_pin_is_folded_and_its_last_event_tells_how_it_ended()
    {
        await FeedAsync(Series(1, 101, step => PinsOnly(step / 200, fail1: step % 2 == 1)));
        var stored = StoreAndLoadCheckpoint();
        var restarted = CreateMirror("bd81a74-reference", stored);
        events.AddRange(restarted.RecordTimeout(new TelemetryTimedOut(Noon.AddMinutes(1))).Events);

        var fails = events.OfType<FailChanged>().ToList();
        Assert.Equal(12, fails.Count);
        Assert.Equal(101, fails.Sum(fail => fail.Repeats ?? 1));
        Assert.True(fails[^1].Asserted);
        Assert.Equal(Enumerable.Range(1, 14), events.Select(unitEvent => (int)unitEvent.Seq));
    }

    [Theory]
    [InlineData("bd81a74-reference", false, 12, 0)]
    [InlineData("bd81a44-reference", true, 3.2, 0)]
    [InlineData("bd81a34-reference", true, 3.2, 1)]
    [InlineData("bd9421-reference", true, 24, 0)]
    public async Task FAIL_pins_count_only_while_the_chip_drives_them(string board, bool en, double vcc, int fails)
    {
        mirror = CreateMirror(board);

        await FeedAsync([PinsOnly(0), .. Series(1, 5, second => PinsOnly(second, fail1: true) with { En = en, Vcc = vcc })]);

        Assert.Equal(fails, events.OfType<FailChanged>().Count());
        Assert.Empty(events.OfType<Diverged>());
    }

    [Fact]
    public async Task A_late_or_repeated_sample_changes_nothing()
    {
        await FeedAsync(Healthy(5));

        (TelemetrySample, UpdateCause)[] cases =
            [(OpenString(4) with { En = false }, UpdateCause.LateSample), (Healthy(5), UpdateCause.RepeatedSample)];
        foreach (var (stale, cause) in cases)
        {
            var update = await mirror.ProcessSampleAsync(TestScenarios.Engine, stale);
            Assert.Equal((cause, 0), (update.Cause, update.Events.Length));
            Assert.Equal((false, true), (update.State.Fail2, update.State.Inputs.En));
        }
    }

    [Fact]
    public async Task A_signal_diverges_only_if_it_stays_out_and_converges_when_it_returns()
    {
        await FeedAsync([.. Series(0, 5, Healthy), OneLedShort(5), OneLedShort(6), Healthy(7)]);
        Assert.Empty(events.OfType<Diverged>());

        await FeedAsync(Series(8, 3, OneLedShort));
        var diverged = Assert.Single(events.OfType<Diverged>());
        Assert.Equal(("channels.3.vpin", 4.2, Health.Degraded), (diverged.Signal, diverged.Measured, State.Health));
        Assert.Equal(1, diverged.Expected, 0.02);

        await FeedAsync(Series(11, 3, Healthy));
        Assert.Equal("channels.3.vpin", Assert.Single(events.OfType<Converged>()).Signal);
        Assert.Equal(Health.Ok, State.Health);
    }

    // The pin is held at 0.9 to 1.1 V, and two strings may differ by 1.4 V. Gain, ripple and noise add 0.24 V.
    [Theory]
    [InlineData(0.6, true)]
    [InlineData(0.7, false)]
    [InlineData(2.7, false)]
    [InlineData(2.8, true)]
    public async Task With_no_baseline_a_pin_is_held_to_the_limits(double vpin, bool diverges)
    {
        await FeedAsync(Series(0, 3, second => Healthy(second).WithChannel(3, vpin)));

        Assert.Equal(diverges, events.OfType<Diverged>().Any());
    }

    [Fact]
    public async Task A_slow_drift_within_the_tolerances_shows_against_the_baseline()
    {
        // Two strings of 7 x (3.2 V +- 0.1 V) may differ by 1.4 V, so a pin at 1.9 V is no fault by itself.
        await FeedAsync(Series(0, 10, second => Healthy(second).WithChannel(3, vpin: 1.9)));
        Assert.Empty(events.OfType<Diverged>());

        mirror = CreateMirror("bd81a74-reference");
        await FeedAsync(Series(0, 900, second => Healthy(second).WithChannel(3, vpin: 1 + (second / 1000))));
        Assert.Equal("channels.3.vpin", Assert.Single(events.OfType<Diverged>()).Signal);
    }

    [Fact]
    public async Task The_baseline_the_order_and_seq_outlive_a_restart_but_not_a_change_of_board()
    {
        await FeedAsync(Series(0, 10, Healthy));
        var stored = StoreAndLoadCheckpoint();
        var drifted = Series(10, 3, second => Healthy(second).WithChannel(3, vpin: 1.9));

        mirror = CreateMirror("bd81a74-reference", stored);
        await FeedAsync([OpenString(8), .. drifted]);
        Assert.Equal([(1, "online"), (2, "diverged")], events.Select(unitEvent => (unitEvent.Seq, unitEvent.Kind)));

        mirror = CreateMirror("bd81a44-reference", stored);
        await FeedAsync(drifted);
        Assert.Equal(Health.Ok, State.Health);
    }

    [Fact]
    public async Task A_dark_unit_has_failed_and_switching_it_off_does_not_make_it_converge()
    {
        static TelemetrySample Dark(double second) =>
            Healthy(second) with { Vout = 0, Channels = [new(1, 0), new(2, 0), new(3, 0), new(4, 0)] };

        await FeedAsync(Series(0, 4, Dark));
        Assert.Equal(Health.Failed, State.Health);

        await FeedAsync(Series(4, 4, second => Dark(second) with { En = false }));
        Assert.Empty(events.OfType<Converged>());
    }

    /// <summary>At 4.5 V nothing is compared with the twin, since a sound unit may or may not hold its rail.</summary>
    [Theory]
    [InlineData(0.048, 0.048, Health.Ok)]
    [InlineData(0.03, 0.03, Health.Degraded)]
    [InlineData(0.05, 0, Health.Degraded)]
    public async Task A_string_that_is_dim_or_blinks_is_not_ok_even_where_nothing_is_compared(
        double evenAmperes, double oddAmperes, Health health)
    {
        TelemetrySample Sagged(double second) =>
            Healthy(second).WithChannel(2, vpin: 1, current: second % 2 == 0 ? evenAmperes : oddAmperes) with { Vcc = 4.5 };

        await FeedAsync(Series(0, 9, Sagged));
        Assert.Equal(health, State.Health);
        Assert.Empty(events.OfType<Diverged>());

        await FeedAsync(Series(9, 10, Healthy));
        Assert.Equal(Health.Ok, State.Health);
    }

    [Fact]
    public async Task A_dip_that_latches_only_the_twin_is_no_divergence()
    {
        // At 4 V the coil must peak above 1.6 A, which is past OCP on 125 mohm; at 12 V it peaks at 1.2 A.
        mirror = CreateMirror("{ base: bd81a74-reference, parts: { r_cs: 125m } }");

        await FeedAsync(Healthy(0), Healthy(1) with { Vcc = 4 }, Healthy(2) with { Vcc = 4 });
        Assert.True(State.Expected?.Fail1);
        await FeedAsync(Series(3, 6, Healthy));

        Assert.Empty(events.OfType<Diverged>());
        Assert.Equal((Mode.Running, false), (State.Expected?.Mode, State.Expected?.Fail1));
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 1)]
    public async Task A_FAIL1_that_is_held_since_a_supply_step_is_raised_but_is_no_divergence(bool supplySteps, int divergences)
    {
        var vcc = supplySteps ? 9 : 12;

        await FeedAsync([Healthy(0), .. Series(1, 9, second => Healthy(second) with { Fail1 = true, Vcc = vcc })]);

        Assert.Single(events.OfType<FailChanged>());
        Assert.Equal(divergences, events.OfType<Diverged>().Count());
        Assert.Equal(Health.Degraded, State.Health);
    }

    [Fact]
    public async Task Noisy_inputs_never_wake_a_settled_twin()
    {
        var random = new Random(1);
        double Noisy(double value) => value * (1 + (0.04 * (random.NextDouble() - 0.5)));
        await FeedAsync(Healthy(0) with { Pwm = new(200, 0.6) });

        foreach (var exact in Series(1, 500, Healthy))
        {
            var sample = exact with { Vcc = Noisy(12), Ambient = Noisy(25), Pwm = new(Noisy(200), Noisy(0.6)) };
            Assert.Null(mirror.Monitor.ApplyInputs(sample));
            Assert.Empty(mirror.RecordSample(sample).Events);
        }
    }

    private static Mirror CreateMirror(string board, MirrorCheckpoint? checkpoint = null)
    {
        var model = BoardFile.Read(Document.Parse(board, "board"), folder: null);
        return new Mirror(new MirrorSetup("rig-1", model, model.DefaultInputs, checkpoint?.Seq ?? 0, checkpoint));
    }

    private MirrorCheckpoint StoreAndLoadCheckpoint()
    {
        var update = mirror.CreateUpdate(UpdateCause.StateRequested, forceCheckpoint: true);
        return MirrorCheckpoint.FromStored(update.Checkpoint?.ToStored());
    }

    private async Task FeedAsync(params IEnumerable<TelemetrySample> samples)
    {
        foreach (var sample in samples)
        {
            var update = await mirror.ProcessSampleAsync(TestScenarios.Engine, sample);
            events.AddRange(update.Events);
        }
    }
}
