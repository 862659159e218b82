using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;
using Twin.Tests.Support;

namespace Twin.Tests.Units;

/// <summary>Once VOUT is steady or periodic, the converter is no longer simulated cycle by cycle.</summary>
public sealed class SettlingTests
{
    private const long Second = VirtualTime.Second;
    private const long Millisecond = VirtualTime.Millisecond;

    public static TheoryData<string> Boards => [.. BoardFile.BuiltInNames];

    [Theory]
    [MemberData(nameof(Boards))]
    public async Task An_hour_dimmed_at_20_kHz_takes_no_more_messages_than_a_minute(string board)
    {
        var device = Device.CreateTypical(BoardFile.Load(board));
        var pwm = new Pwm(20_000, 0.5);
        using var firstUnit = BeginWithPwm(device, pwm);
        using var secondUnit = BeginWithPwm(device, pwm);

        var minute = await firstUnit.AdvanceAsync(new Advance(60 * Second));
        var hour = await secondUnit.AdvanceAsync(new Advance(3600 * Second));

        Assert.Equal(minute.MessageCount, hour.MessageCount);
        Assert.False(minute.IsRailMoving);
        Assert.Equal(VirtualTime.Never, minute.DueNs);
        Assert.Equal(Health.Ok, hour.State.Health);
        Assert.Equal(0.5, hour.State.Brightness ?? 0, 0.001);
    }

    [Theory]
    [InlineData("bd81a74-reference", Part.ROvpBottom, 36e3, 1.0, Protection.Ovp)]
    [InlineData("bd81a74-reference", Part.ROvpBottom, 36e3, 0.6, Protection.Ovp)]
    [InlineData("bd81a34-reference", Part.RCs, 1.0, 1.0, Protection.Ocp)]
    public async Task An_extrapolated_hiccup_repeats_as_often_as_a_simulated_hiccup(
        string board, Part part, double value, double duty, Protection protection)
    {
        var device = WithoutLatches(Device.CreateTypical(BoardFile.Load(board)));
        var fault = new Fault(FaultKind.PartDrift) { Part = part, Value = value };
        var drift = new TimedCommand(200 * Millisecond, new UnitCommand { Inject = fault });

        // A command that changes nothing still wakes the rail, so with one every 5 ms from 205 ms on it never settles.
        var noChange = new UnitCommand { Set = new InputChange() };
        var wakeUps = Enumerable.Range(41, 950).Select(n => new TimedCommand(n * 5 * Millisecond, noChange));

        var jumped = await RunFiveSecondsAsync(device, duty, [drift]);
        var stepped = await RunFiveSecondsAsync(device, duty, [drift, .. wakeUps]);

        var steppedCount = CountDetections(stepped, protection);
        Assert.True(steppedCount > 100, $"{steppedCount} is no hiccup");
        Assert.InRange(CountDetections(jumped, protection), steppedCount * 0.95, steppedCount * 1.05);
        Assert.True(
            jumped.MessageCount < stepped.MessageCount / 4, $"{jumped.MessageCount} messages against {stepped.MessageCount}");
    }

    [Theory]
    [MemberData(nameof(Boards))]
    public async Task A_unit_comes_to_rest_with_any_single_fault(string board)
    {
        var device = Device.CreateTypical(BoardFile.Load(board));
        var stillMoving = new List<string>();
        foreach (var fault in ListSingleFaults(device))
        {
            foreach (var duty in new[] { 1.0, 0.3 })
            {
                using var unit = BeginWithPwm(device, new Pwm(200, duty));
                var inject = new TimedCommand(250 * Millisecond, new UnitCommand { Inject = fault });
                var result = await unit.AdvanceAsync(new Advance(20 * Second) { Commands = [inject] });
                if (!result.IsRailMoving)
                {
                    continue;
                }

                // It may have been caught in a short burst of steps, so it gets another 100 ms.
                var later = await unit.AdvanceAsync(new Advance(20_100 * Millisecond));
                if (later.IsRailMoving)
                {
                    stillMoving.Add($"{fault.Describe()} at {duty:P0}: {result.State.Vout} V, {result.MessageCount} messages");
                }
            }
        }

        Assert.True(stillMoving.Count == 0, string.Join('\n', stillMoving));
    }

    private static UnitLease BeginWithPwm(Device device, Pwm pwm) =>
        TestScenarios.Engine.Begin(device, device.Model.DefaultInputs with { Pwm = pwm });

    /// <summary>The same board on a chip without the protections that latch, so that a hiccup goes on.</summary>
    private static Device WithoutLatches(Device device)
    {
        var chip = device.Chip with { Protections = device.Chip.Protections.RemoveAll(rule => rule.Latches) };
        return device with { Model = device.Model with { Chip = chip } };
    }

    private static async Task<AdvanceResult> RunFiveSecondsAsync(
        Device device, double duty, ImmutableArray<TimedCommand> commands)
    {
        using var unit = BeginWithPwm(device, new Pwm(200, duty));
        return await unit.AdvanceAsync(new Advance(5 * Second) { Commands = commands, IsFinal = true });
    }

    private static long CountDetections(AdvanceResult result, Protection protection) => result.Events
        .OfType<Detected>()
        .Where(detected => detected.Protection == protection)
        .Sum(detected => detected.Repeats ?? 1);

    private static IEnumerable<Fault> ListSingleFaults(Device device)
    {
        yield return new Fault(FaultKind.VoutShort);
        yield return new Fault(FaultKind.LedOpen) { Channel = 1 };
        yield return new Fault(FaultKind.LedShort) { Channel = 1 };
        yield return new Fault(FaultKind.LedGndShort) { Channel = 1 };
        foreach (var part in device.Model.ListParts())
        {
            yield return new Fault(FaultKind.PartOpen) { Part = part };
            yield return new Fault(FaultKind.PartShort) { Part = part };
        }
    }
}
