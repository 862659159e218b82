using Twin.Actors.Chips;
using Twin.Actors.Mirrors;
using Twin.Host.Formats.Boards;
using Twin.Tests.Support;

namespace Twin.Tests.Mirrors;

/// <summary>Sound units whose inputs will not keep still, and of which the mirror sees only a sample now and then.</summary>
public sealed class RestlessUnitTests
{
    [Theory]
    [MemberData(nameof(LogDiagnosisTests.Boards), MemberType = typeof(LogDiagnosisTests))]
    public async Task A_sound_unit_does_not_diverge_whatever_is_asked_of_it(string board)
    {
        var model = BoardFile.Load(board);
        for (var seed = 1UL; seed <= 30; seed++)
        {
            var random = new Random((int)Variation.SeedFor(seed, board));
            var period = TimeSpan.FromSeconds(new[] { 0.03, 0.2, 2 }[seed % 3]);
            using var unit = new SimulatedHardware(
                Lab.Engine, new Device(model, Variation.Drawn(seed)), model.DefaultInputs, Samples.Noon, 0.01, random.Next());
            var mirror = new Mirror(new MirrorSetup("rig-1", model, model.DefaultInputs));
            var story = new List<string>();
            for (var count = 1; count <= 150; count++)
            {
                if (count > 1 && random.Next(12) == 0)
                {
                    var command = new UnitCommand { Set = Change(model, random) };
                    unit.Apply(period * (count - random.NextDouble()), command);
                    story.Add($"{count}: {command.Describe()}");
                }

                var update = await mirror.TakeAsync(Lab.Engine, await unit.SampleAsync(period * count));
                if (update.Events.OfType<Diverged>().FirstOrDefault() is { } diverged)
                {
                    // A dim start can latch a slow but sound chip. Its strings are then dark, and it is rightly reported.
                    Assert.True(
                        update.State.Channels.Any(channel => channel.Current == 0)
                        && (update.State.Expected?.Brightness > 0 || update.State is { Inputs.Pwm.Duty: 0, Fail1: true }),
                        $"seed {seed}, sample {count}: {diverged.Describe()}, after {string.Join("; ", story)}");
                    break;
                }
            }
        }
    }

    private static InputChange Change(BoardModel model, Random random)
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
