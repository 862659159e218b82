using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;

namespace Twin.Tests.Units;

/// <summary>A board of any chip, with parts off their values, and inputs and faults that no engineer would choose.</summary>
internal sealed record RandomRun(Device Device, ImmutableArray<TimedCommand> Commands, long UntilNs)
{
    /// <summary>Half a period of PWM at 200 Hz.</summary>
    private const long RoundTimeNs = 2_500_000;

    /// <summary>The seeds to try. TWIN_SEEDS asks for a longer search than the suite makes.</summary>
    public static IEnumerable<int> Seeds(int usualCount)
    {
        var isOverridden = int.TryParse(Environment.GetEnvironmentVariable("TWIN_SEEDS"), out var count);
        return Enumerable.Range(1, isOverridden ? count : usualCount);
    }

    public static RandomRun FromSeed(int seed)
    {
        var random = new Random(seed);
        var model = BoardFile.Load(Pick(random, [.. BoardFile.BuiltInNames]));
        if (!OneIn(random, 3))
        {
            model = model with { Board = DrawBoard(random, model) };
        }

        // Not drawn, so that it changes no other draw. With a short thermal tau, the LEDs warm within the run.
        model = model with { LedTheta = seed % 3 == 0 ? 200 : 0 };

        var untilNs = random.NextInt64(50, 600) * VirtualTime.Millisecond;
        var commandCount = random.Next(1, 9);
        var variation = OneIn(random, 2) ? Variation.Typical : Variation.FromSeed((ulong)seed);
        var commands = new List<TimedCommand>();
        for (var i = 0; i < commandCount; i++)
        {
            commands.Add(new TimedCommand(DrawMomentNs(random, untilNs), DrawCommand(random, model)));
        }

        return new RandomRun(new Device(model, variation), [.. commands.OrderBy(timed => timed.AtNs)], untilNs);
    }

    public override string ToString()
    {
        var commands = Commands.Select(timed => $"\n{timed.AtNs} ns: {timed.Command.Describe()}");
        return TwinJson.ToText(Device.Board) + string.Concat(commands);
    }

    private static bool OneIn(Random random, int cases) => random.Next(cases) == 0;

    private static T Pick<T>(Random random, params T[] choices) => choices[random.Next(choices.Length)];

    /// <summary>A factor from 1 / most to most, uniform on a logarithmic scale.</summary>
    private static double DrawFactor(Random random, double most) => Math.Pow(most, (2 * random.NextDouble()) - 1);

    private static long DrawMomentNs(Random random, long untilNs)
    {
        if (OneIn(random, 2))
        {
            return random.NextInt64(untilNs);
        }

        // Round times fall on PWM edges and on each other, which is where mistakes hide.
        return random.NextInt64(untilNs / RoundTimeNs) * RoundTimeNs;
    }

    private static Board DrawBoard(Random random, BoardModel model)
    {
        var topology = Pick(random, [.. model.Chip.Topologies]);
        var series = random.Next(1, 13);
        var strings = random.Next(1, model.Chip.Drivers.Channels + 1);

        // Half of the parts keep their values. They are sorted so that a seed always gives the same board.
        double Scatter(double value) => value * DrawFactor(random, most: Pick(random, 1, 1, 1, 1.5, 1.5, 10));
        var parts = model.Board.Parts
            .OrderBy(part => part.Key)
            .ToImmutableDictionary(part => part.Key, part => Scatter(part.Value));
        return model.Board with
        {
            Topology = topology,
            Leds = model.Board.Leds with { Series = series, Strings = strings },
            Parts = parts,
            Thermal = new Thermal(Tau: Pick(random, 10, 0.02)),
        };
    }

    private static UnitCommand DrawCommand(Random random, BoardModel model)
    {
        double? rampSeconds = OneIn(random, 3) ? 0.01 * DrawFactor(random, 30) : null;
        switch (random.Next(14))
        {
            case 0:
                return SetInputs(new InputChange { En = OneIn(random, 2) });
            case 1:
                return SetInputs(new InputChange { Vcc = Pick(random, 0, 3.4, 4.6, 6, 9, 12, 24, 45) }, rampSeconds);
            case 2 or 3 or 4:
                var hertz = Pick(random, 3, 100, 200, 333, 20_000);
                var pwm = new PwmChange(hertz, Pick(random, 0, 1e-4, 0.01, 0.25, 0.5, 0.999, 1));
                return SetInputs(new InputChange { Pwm = pwm }, OneIn(random, 4) ? rampSeconds : null);
            case 5:
                return SetInputs(new InputChange { Ambient = Pick(random, -40, 25, 125, 200) }, rampSeconds);
            case 6:
                var syncHertz = Pick(random, 0, 2e5, 35e4);
                var vdac = 3 * random.NextDouble();
                var vref = 3 * random.NextDouble();
                return SetInputs(new InputChange { Sync = syncHertz, Vdac = vdac, Vref = vref });
            case 7:
                return new UnitCommand { Clear = Clearing.All };
            case 8:
                return new UnitCommand { Play = new(Pick(random, Enum.GetValues<SupplyProfile>())) };
            default:
                var fault = DrawFault(random, model);
                return new UnitCommand { Inject = fault, For = OneIn(random, 3) ? 0.02 * DrawFactor(random, 10) : null };
        }
    }

    private static UnitCommand SetInputs(InputChange change, double? rampSeconds = null) =>
        new() { Set = change, Ramp = rampSeconds };

    private static Fault DrawFault(Random random, BoardModel model)
    {
        var kind = Pick(random, Enum.GetValues<FaultKind>());
        var channel = random.Next(1, model.Board.Leds.Strings + 1);
        var part = Pick(random, [.. model.ListParts().Where(part => kind != FaultKind.PartDrift || !part.IsSemiconductor())]);
        return kind switch
        {
            FaultKind.LedShort => new(kind) { Channel = channel, Leds = random.Next(1, model.Board.Leds.Series + 1) },
            FaultKind.VfDrift => new(kind) { Channel = channel, Volts = (random.NextDouble() * 16) - 8 },
            FaultKind.LedOpen or FaultKind.LedGndShort => new(kind) { Channel = channel },
            FaultKind.VoutShort => new(kind),
            FaultKind.PartDrift =>
                new(kind) { Part = part, Value = model.GetPartValue(part) * DrawFactor(random, Pick(random, 3, 1000)) },
            _ => new(kind) { Part = part },
        };
    }
}
