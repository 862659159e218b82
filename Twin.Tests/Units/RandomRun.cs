using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;
using Twin.Host.Formats.Boards;

namespace Twin.Tests.Units;

/// <summary>A board of any chip, with parts off their values, and inputs and faults that no engineer would choose.</summary>
internal sealed record RandomRun(Device Device, ImmutableArray<TimedCommand> Commands, long UntilNs)
{
    /// <summary>TWIN_SEEDS asks for a longer search than the suite makes.</summary>
    public static IEnumerable<int> Seeds(int usually) =>
        Enumerable.Range(1, int.TryParse(Environment.GetEnvironmentVariable("TWIN_SEEDS"), out var count) ? count : usually);

    public static RandomRun Of(int seed)
    {
        var random = new Random(seed);
        var model = BoardFile.Load(Pick(random, [.. BoardFile.BuiltInNames]));
        if (random.Next(3) > 0)
        {
            model = model with { Board = Altered(model, random) };
        }

        var untilNs = random.NextInt64(50, 600) * VirtualTime.Millisecond;

        // Round times fall on PWM edges and on each other, which is where mistakes hide.
        long When() => random.Next(2) == 0 ? random.NextInt64(untilNs) : random.NextInt64(untilNs / 2_500_000) * 2_500_000;
        var commands = Enumerable.Range(0, random.Next(1, 9)).Select(_ => new TimedCommand(When(), Command(model, random)));
        return new(new Device(model, random.Next(2) == 0 ? Variation.Typical : Variation.Drawn((ulong)seed)),
            [.. commands.OrderBy(timed => timed.AtNs)], untilNs);
    }

    public override string ToString() =>
        TwinJson.ToText(Device.Board) + string.Concat(Commands.Select(timed => $"\n{timed.AtNs} ns: {timed.Command.Describe()}"));

    private static T Pick<T>(Random random, params T[] choices) => choices[random.Next(choices.Length)];

    private static double Within(Random random, double factor) => Math.Pow(factor, (2 * random.NextDouble()) - 1);

    private static Board Altered(BoardModel model, Random random) => model.Board with
    {
        Topology = Pick(random, [.. model.Chip.Topologies]),
        Leds = model.Board.Leds with { Series = random.Next(1, 13), Strings = random.Next(1, model.Chip.Drivers.Channels + 1) },
        Parts = model.Board.Parts.OrderBy(part => part.Key)
            .ToImmutableDictionary(part => part.Key, part => part.Value * Within(random, Pick(random, 1, 1, 1, 1.5, 1.5, 10))),
        Thermal = new Thermal(Tau: Pick(random, 10, 0.02)),
    };

    private static UnitCommand Command(BoardModel model, Random random)
    {
        double? ramp = random.Next(3) == 0 ? 0.01 * Within(random, 30) : null;
        return random.Next(14) switch
        {
            0 => new() { Set = new() { En = random.Next(2) == 0 } },
            1 => new() { Set = new() { Vcc = Pick(random, 0, 3.4, 4.6, 6, 9, 12, 24, 45) }, Ramp = ramp },
            2 or 3 or 4 => new()
            {
                Set = new()
                {
                    Pwm = new(Pick(random, 3, 100, 200, 333, 20_000), Pick(random, 0, 1e-4, 0.01, 0.25, 0.5, 0.999, 1)),
                },
                Ramp = random.Next(4) == 0 ? ramp : null,
            },
            5 => new() { Set = new() { Ambient = Pick(random, -40, 25, 125, 200) }, Ramp = ramp },
            6 => new()
            {
                Set = new() { Sync = Pick(random, 0, 2e5, 35e4), Vdac = 3 * random.NextDouble(), Vref = 3 * random.NextDouble() },
            },
            7 => new() { Clear = Clearing.All },
            8 => new() { Play = new(Pick(random, Enum.GetValues<SupplyProfile>())) },
            _ => new() { Inject = Fault(model, random), For = random.Next(3) == 0 ? 0.02 * Within(random, 10) : null },
        };
    }

    private static Fault Fault(BoardModel model, Random random)
    {
        var (kind, channel) = (Pick(random, Enum.GetValues<FaultKind>()), random.Next(1, model.Board.Leds.Strings + 1));
        var part = Pick(random, [.. model.Board.Parts.Keys.Order()]);
        return kind switch
        {
            FaultKind.LedShort => new(kind) { Channel = channel, Leds = random.Next(1, model.Board.Leds.Series + 1) },
            FaultKind.VfDrift => new(kind) { Channel = channel, Volts = (random.NextDouble() * 16) - 8 },
            FaultKind.LedOpen or FaultKind.LedGndShort => new(kind) { Channel = channel },
            FaultKind.VoutShort => new(kind),
            FaultKind.PartDrift => new(kind) { Part = part, Value = model.Value(part) * Within(random, Pick(random, 3, 1000)) },
            _ => new(kind) { Part = part },
        };
    }
}
