using Twin.Actors;
using Twin.Tests.Support;

namespace Twin.Tests.Embedding;

public sealed class BacklightUnitTests
{
    private static readonly BoardDesign Reference = BoardDesign.Load("bd81a74-reference");
    private static readonly Fault Short = new(FaultKind.LedShort) { Channel = 3 };

    public static TheoryData<string> ReferenceNames { get; } = [.. BoardDesign.ReferenceNames];

    [Theory]
    [MemberData(nameof(ReferenceNames))]
    public async Task Small_steps_give_the_events_of_a_scenario(string board)
    {
        var scenario = await TestScenarios.RunAsync($$"""
            board: {{board}}
            variation: { seed: 7 }
            duration: 900ms
            steps:
              - { at: 0ms, set: { pwm: { duty: 50%, frequency: 1kHz } } }
              - { at: 0ms, set: { ambient: 60C } }
              - { at: 300ms, inject: { fault: led-open, channel: 1 }, for: 200ms }
              - { at: 600ms, set: { en: false } }
              - { at: 601ms, set: { en: true } }
            """);

        using var unit = new BacklightUnit(BoardDesign.Load(board), seed: 7);
        unit.Set(duty: 0.5, frequency: 1000);
        unit.Set(ambient: 60);
        StepTo(unit, Ms(300));
        unit.Inject(new Fault(FaultKind.LedOpen) { Channel = 1 }, lasting: Ms(200));
        StepTo(unit, Ms(600));
        unit.Set(en: false);
        StepTo(unit, Ms(601));
        unit.Set(en: true);
        StepTo(unit, Ms(900));

        // A scenario's end also brings out the repeats that are being held back.
        var expected = scenario.Events.Where(raised => raised.Repeats is null).Select(TwinJson.ToText);
        Assert.Equal(expected, unit.Events.Where(raised => raised.Repeats is null).Select(TwinJson.ToText));
        Assert.Contains(unit.Events, raised => raised is Detected);
    }

    /// <summary>By the datasheet, with 27 kΩ on RT, 32770 clocks take up to 130 ms and 32768 at least 70 ms.</summary>
    [Theory]
    [InlineData(Corner.Min, 32770 / 0.130)]
    [InlineData(Corner.Typ, 300e3)]
    [InlineData(Corner.Max, 32768 / 0.070)]
    public void It_stops_at_the_clock_on_which_FAIL2_falls(Corner corner, double hertz)
    {
        using var unit = new BacklightUnit(Reference, corner);
        Assert.False(unit.AdvanceUntilFail(Ms(200)));
        Assert.Equal(Ms(200), unit.Now);

        unit.Inject(Short);

        Assert.True(unit.AdvanceUntilFail(Ms(500)));
        Assert.Equal(0.2 + (32770 / hertz), unit.State.T, tolerance: 2e-9);
        Assert.Equal(new PinLevels { Fail1 = PinLevel.High, Fail2 = PinLevel.Low }, unit.Pins);
    }

    [Fact]
    public void A_low_PWM_pin_puts_the_chip_to_sleep_after_32768_clocks()
    {
        using var unit = new BacklightUnit(Reference);
        unit.Advance(Ms(200));

        unit.SetPwmPin(high: false);
        unit.Advance(Ms(109));
        Assert.Equal(Mode.Running, unit.State.Mode);
        unit.Advance(Ms(1));
        Assert.Equal(Mode.Sleeping, unit.State.Mode);
    }

    [Fact]
    public void A_unit_that_begins_with_EN_low_was_never_on()
    {
        using var unit = new BacklightUnit(Reference);
        unit.Set(en: false);
        unit.Advance(Ms(1));
        unit.Set(en: true);

        Assert.Equal(0.001, Assert.Single(unit.Events).T);
    }

    [Fact]
    public void Ramps_and_profiles_move_the_supply()
    {
        using var unit = new BacklightUnit(Reference);
        unit.Advance(Ms(100));

        unit.Set(vcc: 16, ramp: Ms(100));
        unit.Advance(Ms(50));
        Assert.Equal(14, unit.State.Vcc ?? 0, tolerance: 0.1);

        unit.Play(SupplyProfile.JumpStart);
        unit.Advance(Ms(1000));
        Assert.InRange(unit.State.Vcc ?? 0, 24, 28);
    }

    [Fact]
    public void Faults_are_cleared_by_pattern_or_all_at_once()
    {
        using var unit = new BacklightUnit(Reference);
        unit.Advance(Ms(1));
        unit.Inject(Short);
        unit.Inject(new Fault(FaultKind.LedOpen) { Channel = 1 });

        unit.Clear(new Fault(FaultKind.LedOpen));
        Assert.Equal(Short with { Leds = 2 }, Assert.Single(unit.State.Faults));

        unit.Clear();
        Assert.Empty(unit.State.Faults);
    }

    [Fact]
    public void Taken_events_are_not_given_again()
    {
        using var unit = new BacklightUnit(Reference);
        unit.Advance(Ms(100));
        var taken = unit.TakeEvents();

        unit.Inject(Short);

        Assert.Equal(Mode.Running, Assert.IsType<ModeChanged>(taken[^1]).Mode);
        Assert.Equal(taken[^1].Seq + 1, Assert.IsType<Detected>(Assert.Single(unit.Events)).Seq);
    }

    [Fact]
    public void Bad_input_is_refused_with_its_key_and_changes_nothing()
    {
        using var unit = new BacklightUnit(Reference);
        unit.Advance(Ms(100));
        var before = unit.State;

        AssertRefused("Did you mean 40%?", () => unit.Set(duty: 40));
        AssertRefused("vcc:", () => unit.Set(vcc: double.NaN));
        AssertRefused("BD81A74 has no VDAC pin", () => unit.Set(vdac: 1));
        AssertRefused("at least one input", () => unit.Set());
        AssertRefused("ramp", () => unit.Set(vcc: 9, ramp: Ms(-1)));
        AssertRefused("led-open needs 'channel'", () => unit.Inject(new Fault(FaultKind.LedOpen)));
        AssertRefused("channels 1 to 4, not 5", () => unit.Inject(Short with { Channel = 5 }));
        AssertRefused("no member of its enum", () => unit.Inject(new Fault((FaultKind)99)));
        AssertRefused("lasting", () => unit.Inject(Short, TimeSpan.Zero));
        AssertRefused("takes no 'volts'", () => unit.Clear(Short with { Volts = 1 }));
        AssertRefused("time", () => unit.Advance(Ms(-1)));
        AssertRefused("100 years", () => unit.AdvanceUntilFail(TimeSpan.MaxValue));
        Assert.Same(before, unit.State);
    }

    [Fact]
    public void A_disposed_unit_can_be_read_and_no_more()
    {
        var unit = new BacklightUnit(Reference);
        unit.Advance(Ms(100));
        unit.Dispose();
        unit.Dispose();

        Assert.Equal(Mode.Running, unit.State.Mode);
        Assert.Throws<ObjectDisposedException>(() => unit.Advance(Ms(1)));
        Assert.Throws<ObjectDisposedException>(() => unit.Set(en: false));
    }

    [Fact]
    public void Units_on_many_threads_do_not_disturb_each_other()
    {
        var seeds = Enumerable.Range(1, 12).Select(seed => (ulong)seed).ToList();

        Assert.Equal(seeds.Select(FindFailTime), seeds.AsParallel().AsOrdered().Select(FindFailTime));

        static double FindFailTime(ulong seed)
        {
            using var unit = new BacklightUnit(Reference, seed);
            unit.Inject(Short);
            Assert.True(unit.AdvanceUntilFail(Ms(500)));
            return unit.State.T;
        }
    }

    private static TimeSpan Ms(int milliseconds) => TimeSpan.FromMilliseconds(milliseconds);

    private static void StepTo(BacklightUnit unit, TimeSpan end)
    {
        while (unit.Now < end)
        {
            unit.Advance(TimeSpan.FromMicroseconds(250));
        }
    }

    private static void AssertRefused(string expected, Action call) =>
        Assert.Contains(expected, Assert.ThrowsAny<ArgumentException>(call).Message);
}
