using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;
using Twin.Tests.Support;
using static Twin.Actors.Circuit.VirtualTime;

namespace Twin.Tests.Units;

/// <summary>PWM driven edge by edge, against the same waveform given by its frequency and duty.</summary>
public sealed class PwmEdgeTests
{
    private const long FaultNs = 301_234_567;

    private static readonly Dictionary<string, Fault?> Faults = new()
    {
        ["none"] = null,
        ["short"] = new Fault(FaultKind.LedShort) { Channel = 1, Leds = 4 },
        ["open"] = new Fault(FaultKind.LedOpen) { Channel = 2 },
        ["ground"] = new Fault(FaultKind.LedGndShort) { Channel = 1 },
        ["vout"] = new Fault(FaultKind.VoutShort),
    };

    public static TheoryData<string> Boards => [.. BoardFile.BuiltInNames];

    public static TheoryData<string, string, double, double> Cases
    {
        get
        {
            var cases = new TheoryData<string, string, double, double>();
            foreach (var board in BoardFile.BuiltInNames)
            {
                foreach (var fault in Faults.Keys)
                {
                    cases.Add(board, fault, 200, 0.5);
                }

                cases.Add(board, "none", 200, 0.01);
                cases.Add(board, "short", 1000, 0.9);
            }

            return cases;
        }
    }

    /// <summary>A settled waveform is not stepped, so a fault may find it a few cycles out of step with the edges.</summary>
    [Theory]
    [MemberData(nameof(Cases))]
    public async Task Edges_give_the_events_and_the_state_of_their_waveform(string board, string fault, double hertz, double duty)
    {
        // In a gap between two pulses, and after BD9421's count of 218 ms.
        const long UntilNs = 603_950_000;
        var whole = await RunAsync(board, Waveform(hertz, duty), Faults[fault], UntilNs);

        var edged = await RunAsync(board, Edges(hertz, duty, 0, UntilNs), Faults[fault], UntilNs);

        Assert.Equal(whole.Events.Select(raised => raised.Describe()), edged.Events.Select(raised => raised.Describe()));
        foreach (var (expected, actual) in whole.Events.Zip(edged.Events))
        {
            var isExact = fault is "none" or "short" || actual is Latched;
            Assert.Equal(expected.T, actual.T, isExact ? 0 : 15e-6);
        }

        Assert.Equal(whole.State.Inputs, edged.State.Inputs);
        Assert.Equal(whole.State.Mode, edged.State.Mode);
        Assert.Equal(whole.State.Health, edged.State.Health);
        Assert.Equal(whole.State.Pins, edged.State.Pins);
        Assert.Equal(whole.State.Channels.Select(shown => shown.Status), edged.State.Channels.Select(shown => shown.Status));
        Assert.Equal(whole.State.Brightness ?? 0, edged.State.Brightness ?? -1, 1e-4);
        Assert.Equal(whole.State.Tj ?? 0, edged.State.Tj ?? -1, 0.05);
    }

    [Theory]
    [MemberData(nameof(Boards))]
    public async Task A_unit_is_lit_and_ok_all_through_uneven_pulses_and_warns_of_nothing(string board)
    {
        var random = new Random(1);
        using var unit = TestScenarios.Engine.Begin(Device.CreateTypical(BoardFile.Load(board)));
        await unit.AdvanceAsync(new Advance(300 * Millisecond));
        for (var edge = 0; edge < 80; edge++)
        {
            var atNs = (300 * Millisecond) + (edge * 2_500_000L) + random.Next(20_000);
            var level = edge % 2 == 0 ? PinLevel.High : PinLevel.Low;

            var result = await unit.AdvanceAsync(new Advance(atNs + Millisecond) { Commands = [Edge(atNs, level)] });

            Assert.Empty(result.Events);
            Assert.Empty(result.State.Protections);
            Assert.Equal(Health.Ok, result.State.Health);
            Assert.Equal(edge == 0 ? 1 : 0.5, result.State.Brightness ?? 0, 0.01);
        }
    }

    /// <summary>The last fall is at 297.5 ms, and 32768 clocks at 300 kHz are 109,226,666.7 ns.</summary>
    [Fact]
    public async Task When_the_edges_stop_the_light_goes_and_the_chip_sleeps_until_the_next()
    {
        var edges = Edges(200, 0.5, 0, 300 * Millisecond).ToList();

        var dark = await RunAsync("bd81a74-reference", edges, fault: null, 308 * Millisecond);
        edges.AddRange(Edges(200, 0.5, Second, 2 * Second));
        var woken = await RunAsync("bd81a74-reference", edges, fault: null, 1200 * Millisecond);

        Assert.Equal(0, dark.State.Brightness);
        var modes = woken.Events.OfType<ModeChanged>().ToList();
        Assert.Equal([Mode.Starting, Mode.Running, Mode.Sleeping, Mode.Starting, Mode.Running], modes.Select(mode => mode.Mode));
        Assert.Equal(0.406_726_667, modes[2].T);
        Assert.Equal(1, modes[3].T);
        Assert.Empty(woken.Events.OfType<RuleBroken>());
    }

    [Theory]
    [InlineData(50, 0.5, "pwm-frequency", 0.04)]
    [InlineData(200, 0.0001, "pwm-min-pulse", 0.5e-6)]
    public async Task Edges_that_break_a_rule_warn_once_they_show_it(double hertz, double duty, string rule, double seconds)
    {
        var result = await RunAsync("bd81a74-reference", Edges(hertz, duty, 0, Second), fault: null, 100 * Millisecond);

        var warning = Assert.Single(result.Events.OfType<RuleBroken>());
        Assert.Equal(rule, warning.Rule);
        Assert.Equal(seconds, warning.T);
    }

    private static IEnumerable<TimedCommand> Waveform(double hertz, double duty) =>
        [new TimedCommand(0, new() { Set = new InputChange { Pwm = new PwmChange(hertz, duty) } })];

    private static IEnumerable<TimedCommand> Edges(double hertz, double duty, long fromNs, long untilNs)
    {
        var periodNs = FromSeconds(1 / hertz);
        for (var riseNs = fromNs; riseNs < untilNs; riseNs += periodNs)
        {
            yield return Edge(riseNs, PinLevel.High);
            yield return Edge(riseNs + (long)Math.Round(duty * periodNs), PinLevel.Low);
        }
    }

    private static TimedCommand Edge(long atNs, PinLevel level) =>
        new(atNs, new() { Set = new InputChange { Pwm = new PwmChange { Level = level } } });

    private static async Task<AdvanceResult> RunAsync(string board, IEnumerable<TimedCommand> pwm, Fault? fault, long untilNs)
    {
        var commands = fault is null ? pwm : pwm.Append(new TimedCommand(FaultNs, new() { Inject = fault }));
        using var unit = TestScenarios.Engine.Begin(Device.CreateTypical(BoardFile.Load(board)));
        return await unit.AdvanceAsync(new Advance(untilNs)
        {
            Commands = [.. commands.Where(timed => timed.AtNs <= untilNs).OrderBy(timed => timed.AtNs)],
            IsFinal = true,
        });
    }
}
