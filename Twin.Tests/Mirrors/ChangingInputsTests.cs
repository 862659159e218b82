using Twin.Actors.Chips;
using Twin.Actors.Mirrors;
using Twin.Actors.Readers.Boards;
using Twin.Tests.Support;

namespace Twin.Tests.Mirrors;

/// <summary>Healthy units whose inputs keep changing, and of which the mirror sees only a sample now and then.</summary>
public sealed class ChangingInputsTests
{
    private const int UnitsPerBoard = 30;
    private const int SamplesPerUnit = 150;
    private const int MeanSamplesPerChange = 12;

    private static readonly double[] SamplePeriodsSeconds = [0.03, 0.2, 2];

    [Theory]
    [MemberData(nameof(LogDiagnosisTests.Boards), MemberType = typeof(LogDiagnosisTests))]
    public async Task A_healthy_unit_does_not_diverge_whatever_is_asked_of_it(string board)
    {
        var model = BoardFile.Load(board);
        for (var seed = 1UL; seed <= UnitsPerBoard; seed++)
        {
            await AssertNoFalseDivergenceAsync(model, seed, new Random((int)Variation.DeriveSeed(seed, board)));
        }
    }

    private static async Task AssertNoFalseDivergenceAsync(BoardModel model, ulong seed, Random random)
    {
        var period = TimeSpan.FromSeconds(SamplePeriodsSeconds[(int)seed % SamplePeriodsSeconds.Length]);
        var device = new Device(model, Variation.FromSeed(seed));
        using var unit = new SimulatedHardware(
            TestScenarios.Engine, device, model.DefaultInputs, ReferenceSamples.Noon, noise: 0.01, seed: random.Next());
        var mirror = new Mirror(new MirrorSetup("rig-1", model, model.DefaultInputs));
        var history = new List<string>();
        for (var count = 1; count <= SamplesPerUnit; count++)
        {
            var changesInputs = count > 1 && random.Next(MeanSamplesPerChange) == 0;
            if (changesInputs)
            {
                var command = new UnitCommand { Set = DrawChange(model, random) };
                unit.ScheduleCommand(period * (count - random.NextDouble()), command);
                history.Add($"{count}: {command.Describe()}");
            }

            var sample = await unit.SampleAsync(period * count);
            var update = await mirror.ProcessSampleAsync(TestScenarios.Engine, sample);
            if (update.Events.OfType<Diverged>().FirstOrDefault() is { } diverged)
            {
                var context = $"seed {seed}, sample {count}: {diverged.Describe()}, after {string.Join("; ", history)}";
                Assert.True(HasLatchedOnDimStart(update.State), context);
                return;
            }
        }
    }

    /// <summary>A dim start can latch a slow but healthy chip. Its strings are then dark, which is rightly reported.</summary>
    private static bool HasLatchedOnDimStart(UnitState state)
    {
        var hasDarkString = state.Channels.Any(channel => channel.Current == 0);
        var isTwinLit = state.Expected?.Brightness > 0;
        var isFlaggedAtZeroDuty = state is { Inputs.Pwm.Duty: 0, Fail1: true };
        return hasDarkString && (isTwinLit || isFlaggedAtZeroDuty);
    }

    private static InputChange DrawChange(BoardModel model, Random random)
    {
        double Between(double low, double high) => Math.Round(double.Lerp(low, high, random.NextDouble()), 3);
        var supply = model.Board.Supply;
        return random.Next(8) switch
        {
            0 => new() { En = false },
            1 => new() { En = true, Vcc = Between(supply.Min, supply.Max) },
            2 => new() { En = true, Vcc = Between(0, supply.Min) },
            3 => new() { Ambient = Between(-40, 60), Vcc = supply.Nominal },
            4 => new() { Pwm = new(Duty: 0) },
            5 => new() { En = true, Pwm = new(Duty: Between(0.01, 0.1)) },
            6 => new() { Vdac = Between(0.8, 2.5), Vref = Between(0.6, 1.2) },
            _ => new() { En = true, Pwm = new(Between(100, 2000), Between(0.1, 1)) },
        };
    }
}
