using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;
using Twin.Host.Formats.Boards;
using Twin.Tests.Support;

namespace Twin.Tests.Units;

/// <summary>A rail that is still, or repeats itself, is no longer stepped.</summary>
public sealed class SettlingTests
{
    private const long Second = VirtualTime.Second;

    public static TheoryData<string> Boards => [.. BoardFile.BuiltInNames];

    [Theory]
    [MemberData(nameof(Boards))]
    public async Task An_hour_dimmed_at_20_kHz_takes_no_more_messages_than_a_minute(string board)
    {
        async Task<AdvanceResult> After(long seconds)
        {
            var device = Device.Typical(BoardFile.Load(board));
            using var unit = Lab.Engine.Begin(device, device.Model.DefaultInputs with { Pwm = new(20_000, 0.5) });
            return await unit.AdvanceAsync(new Advance(seconds * Second));
        }

        var (minute, hour) = (await After(60), await After(3600));

        Assert.Equal(minute.MessageCount, hour.MessageCount);
        Assert.Equal((false, VirtualTime.Never, Health.Ok), (minute.Moving, minute.DueNs, hour.State.Health));
        Assert.Equal(0.5, hour.State.Brightness ?? 0, 0.001);
    }

    [Theory]
    [InlineData("bd81a74-reference", Part.ROvpBottom, 36e3, 1.0, Protection.Ovp)]
    [InlineData("bd81a74-reference", Part.ROvpBottom, 36e3, 0.6, Protection.Ovp)]
    [InlineData("bd81a34-reference", Part.RCs, 1.0, 1.0, Protection.Ocp)]
    public async Task A_hiccup_that_is_jumped_repeats_as_often_as_one_that_is_stepped(
        string board, Part part, double value, double duty, Protection protection)
    {
        var device = Device.Typical(BoardFile.Load(board));
        var neverLatches = device.Chip with { Protections = device.Chip.Protections.RemoveAll(rule => rule.Latches) };
        var calm = device with { Model = device.Model with { Chip = neverLatches } };
        async Task<(long Detections, long Messages)> Run(bool stepped)
        {
            using var unit = Lab.Engine.Begin(calm, calm.Model.DefaultInputs with { Pwm = new(200, duty) });
            var drift = new TimedCommand(Second / 5, new() { Inject = new(FaultKind.PartDrift) { Part = part, Value = value } });

            // A command that changes nothing still wakes the rail, so it never settles.
            var nudges = Enumerable.Range(41, stepped ? 950 : 0)
                .Select(n => new TimedCommand(n * Second / 200, new() { Set = new() }));
            var result = await unit.AdvanceAsync(new Advance(5 * Second) { Commands = [drift, .. nudges], Final = true });
            return (result.Events.OfType<Detected>().Where(e => e.Protection == protection)
                .Sum(e => e.Repeats ?? 1), result.MessageCount);
        }

        var (jumped, stepped) = (await Run(stepped: false), await Run(stepped: true));

        Assert.True(stepped.Detections > 100, $"{stepped.Detections} is no hiccup");
        Assert.InRange(jumped.Detections, stepped.Detections * 0.95, stepped.Detections * 1.05);
        Assert.True(jumped.Messages < stepped.Messages / 4, $"{jumped.Messages} messages against {stepped.Messages}");
    }

    [Theory]
    [MemberData(nameof(Boards))]
    public async Task A_unit_comes_to_rest_with_any_single_fault(string board)
    {
        var device = Device.Typical(BoardFile.Load(board));
        Fault[] faults =
        [
            new(FaultKind.VoutShort),
            .. new[] { FaultKind.LedOpen, FaultKind.LedShort, FaultKind.LedGndShort }.Select(
                kind => new Fault(kind) { Channel = 1 }),
            .. device.Board.Parts.Keys.SelectMany(
                part => new Fault[] { new(FaultKind.PartOpen) { Part = part }, new(FaultKind.PartShort) { Part = part } }),
        ];
        var restless = new List<string>();
        foreach (var (fault, duty) in faults.SelectMany(fault => new[] { (fault, 1.0), (fault, 0.3) }))
        {
            using var unit = Lab.Engine.Begin(device, device.Model.DefaultInputs with { Pwm = new(200, duty) });
            var result =
                await unit.AdvanceAsync(new Advance(20 * Second) { Commands = [new(Second / 4, new() { Inject = fault })] });
            if (result.Moving && (await unit.AdvanceAsync(new Advance(20 * Second + (Second / 10)))).Moving)
            {
                restless.Add($"{fault.Describe()} at {duty:P0}: {result.State.Vout} V, {result.MessageCount} messages");
            }
        }

        Assert.True(restless.Count == 0, string.Join('\n', restless));
    }
}
