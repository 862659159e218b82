using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;
using Twin.Tests.Support;
using static Twin.Actors.Circuit.VirtualTime;

namespace Twin.Tests.Units;

/// <summary>Health follows the light, flag or no flag, and a sound board's starts and steps do not touch it.</summary>
public sealed class HealthTests
{
    /// <summary>Not a multiple of a PWM period, so that the looks fall on every part of one.</summary>
    private const long LookEveryNs = 3_700_000;

    public static TheoryData<string> Boards => [.. BoardFile.BuiltInNames];

    [Theory]
    [MemberData(nameof(Boards))]
    public async Task A_sound_board_is_ok_through_dim_starts_steps_sleep_and_off(string board)
    {
        var states = await WatchAsync(
            board,
            startDuty: 0.03,
            untilMs: 2600,
            SetDuty(atMs: 700, 1),
            SetDuty(atMs: 800, 0.01),
            SetDuty(atMs: 1000, 0),
            SetDuty(atMs: 1300, 0.05),
            Set(atMs: 1800, new InputChange { En = false }),
            SetDuty(atMs: 1900, 0),
            Set(atMs: 2000, new InputChange { En = true }),
            SetDuty(atMs: 2080, 0.5));

        Assert.DoesNotContain(states, state => state.Health != Health.Ok);
        Assert.Equal(0.5, states[^1].Brightness ?? 0, 0.01);
    }

    [Fact]
    public async Task Analog_dimming_to_nothing_and_back_is_ok()
    {
        var states = await WatchAsync(
            "bd8113-reference",
            startDuty: 1,
            untilMs: 1200,
            Set(atMs: 100, new InputChange { Vdac = 0 }),
            Set(atMs: 400, new InputChange { Vdac = 0.2 }),
            Set(atMs: 900, new InputChange { Vdac = 2 }));

        Assert.DoesNotContain(states, state => state.Health != Health.Ok);
    }

    /// <summary>The current is inversely proportional to r_iset, whose value is 100 kΩ.</summary>
    [Theory]
    [InlineData("bd81a74-reference", Part.RIset, null, 110e3, Health.Ok)]
    [InlineData("bd81a74-reference", Part.RIset, null, 150e3, Health.Degraded)]
    [InlineData("bd81a34-reference", Part.RIset, null, 1e9, Health.Failed)]
    [InlineData("bd9421-reference", Part.RCl, 2, 1e9, Health.Degraded)]
    public async Task A_string_that_is_dim_or_dark_with_no_flag_is_not_ok(
        string board, Part part, int? channel, double ohms, Health health)
    {
        var drift = new Fault(FaultKind.PartDrift) { Part = part, Channel = channel, Value = ohms };
        var inject = new TimedCommand(300 * Millisecond, new() { Inject = drift });

        var states = await WatchAsync(board, startDuty: 1, untilMs: 600, inject);

        Assert.All(states, state => Assert.Equal(state.T < 0.3 ? Health.Ok : health, state.Health));
        Assert.DoesNotContain(states, state => state.Fail1 == true || state.Fail2 == true);
    }

    /// <summary>OCP at 0.6 V / 0.84 Ω is just under the coil's peak at full load, and BD8113 has no flag for it.</summary>
    [Fact]
    public async Task A_hiccup_is_never_ok_even_in_its_lit_moments_and_health_returns_after_it()
    {
        var drift = new Fault(FaultKind.PartDrift) { Part = Part.RCs, Value = 0.84 };

        var states = await WatchAsync(
            "bd8113-reference",
            startDuty: 1,
            untilMs: 5000,
            new TimedCommand(100 * Millisecond, new() { Inject = drift }),
            Set(atMs: 3500, new InputChange { Ambient = 26 }),
            new TimedCommand(4 * Second, new() { Clear = Clearing.All }));

        var inHiccup = states.FindAll(state => state.T is > 0.25 and < 4);
        Assert.DoesNotContain(inHiccup, state => state.Health == Health.Ok);
        Assert.Contains(inHiccup, state => state.Brightness > 0.8);
        Assert.DoesNotContain(inHiccup, state => state.Fail1 == true || state.Mode != Mode.Running);
        Assert.Equal(Health.Ok, states[^1].Health);
    }

    /// <summary>A buck's VOUT is at most 90 % of 12 V, and three LEDs of 3.55 V need 11.15 V for their full current.</summary>
    [Fact]
    public async Task A_board_that_cannot_reach_its_strings_is_not_ok()
    {
        const string Board =
            "{ base: bd81a74-reference, topology: buck, leds: { series: 3, vf: 3.55V }, parts: { r_ovp_top: 120k } }";

        var states = await WatchAsync(Board, startDuty: 1, untilMs: 700);

        Assert.InRange(states[^1].Brightness ?? 0, 0.6, 0.8);
        Assert.Equal((Health.Degraded, false, false), (states[^1].Health, states[^1].Fail1, states[^1].Fail2));
    }

    private static TimedCommand Set(int atMs, InputChange change) => new(atMs * Millisecond, new UnitCommand { Set = change });

    private static TimedCommand SetDuty(int atMs, double duty) => Set(atMs, new InputChange { Pwm = new PwmChange(null, duty) });

    /// <summary>The unit's state every few milliseconds, and at the very moment of each command.</summary>
    private static async Task<List<UnitState>> WatchAsync(
        string board, double startDuty, int untilMs, params TimedCommand[] commands)
    {
        var model = BoardFile.Read(Document.Parse(board, "board.yaml"), folder: null);
        var inputs = model.DefaultInputs with { Pwm = new(200, startDuty) };
        using var unit = TestScenarios.Engine.Begin(Device.CreateTypical(model), inputs);
        var looks = Enumerable.Range(1, (int)(untilMs * Millisecond / LookEveryNs)).Select(look => look * LookEveryNs);
        var states = new List<UnitState>();
        foreach (var atNs in looks.Union(commands.Select(command => command.AtNs)).Order())
        {
            var due = commands.Where(command => command.AtNs == atNs);
            var result = await unit.AdvanceAsync(new Advance(atNs) { Commands = [.. due] });
            states.Add(result.State);
        }

        return states;
    }
}
