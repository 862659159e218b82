using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Readers.Chips;
using Twin.Actors.Studies.Design;
using Twin.Tests.Support;
using Twin.Tests.Units;
using Xunit.Abstractions;

namespace Twin.Tests.Studies.Design;

/// <summary>
/// Searches random boards for one that passes <c>twin check</c> with no warning, and still goes wrong in a scenario that has
/// other times and another order than the check's own runs.
/// </summary>
public sealed class CheckPromiseTests(ITestOutputHelper output)
{
    private const int MaxDraws = 5000;

    private static readonly string[] Chips = ["bd81a44", "bd81a74", "bd81a34", "bd8113", "bd9421"];
    private static readonly string[] Corners = ["typ", "min", "max"];
    private static readonly double[] MinDuties = [1, 0.3, 0.1, 0.05, 0.02, 0.01, 0.003, 0.001];

    [Fact]
    public async Task A_board_with_no_warning_neither_flags_nor_latches_nor_hiccups()
    {
        var cleanBoards = 0;
        List<string> broken = [];
        foreach (var seed in RandomRun.Seeds(10))
        {
            var random = new Random(seed);
            var model = DrawBoardThatPassesOnPaper(Chips[seed % Chips.Length], random);
            var report = await DesignCheck.RunAsync(TestScenarios.Engine, model);
            if (!HasNoWarning(report))
            {
                continue;
            }

            cleanBoards++;
            foreach (var scenario in Corners.SelectMany(corner => WriteScenarios(model, corner, random)))
            {
                var events = (await TestScenarios.RunAsync(scenario)).Events;
                if (events.FirstOrDefault(IsFlagLatchOrHiccup) is { } trouble)
                {
                    broken.Add($"seed {seed}, at {trouble.T} s: {trouble.Describe()}\n{scenario}");
                    break;
                }
            }
        }

        output.WriteLine($"{cleanBoards} boards passed with no warning, and {broken.Count} of them went wrong.");
        Assert.True(broken.Count == 0, string.Join("\n", broken));
        Assert.NotEqual(0, cleanBoards);
    }

    private static bool HasNoWarning(DesignReport report) => report.Rules.All(rule => rule.Status == RuleStatus.Pass);

    private static bool IsFlagLatchOrHiccup(UnitEvent unitEvent) =>
        unitEvent is Latched or FailChanged or Detected { Protection: Protection.Ovp }
            or Detected { Protection: Protection.Ocp, Repeats: not null };

    private static IEnumerable<string> WriteScenarios(BoardModel model, string corner, Random random)
    {
        var board = model.Board;
        double[] supplies = [board.Supply.Min, board.Supply.Max];
        foreach (var vcc in supplies)
        {
            var ambient = random.Next(2) == 0 ? board.Ambient.Min : board.Ambient.Max;
            double[] duties = [1, board.Design.MinDuty ?? 1];
            double DrawDuty() => duties[random.Next(2)];

            var pwm = $"{{ frequency: {DimmingPwm.ChooseHertz(model)}, duty: {DrawDuty()} }}";
            yield return $$"""
                board: {{model.Source}}
                variation: { corner: {{corner}} }
                duration: 3s
                steps:
                  - { at: 0ms, set: { vcc: {{vcc}}, ambient: {{ambient}}, pwm: {{pwm}} } }
                  - { at: {{random.Next(400, 700)}}ms, set: { pwm: { duty: {{DrawDuty()}} } } }
                  - { at: {{random.Next(900, 1200)}}ms, set: { pwm: { duty: {{DrawDuty()}} } } }
                  - { at: {{random.Next(1400, 1700)}}ms, set: { pwm: { duty: 0 } } }
                  - { at: {{random.Next(2000, 2400)}}ms, set: { pwm: { duty: {{DrawDuty()}} } } }
                """;
        }
    }

    private static BoardModel DrawBoardThatPassesOnPaper(string chip, Random random)
    {
        var reference = BoardFile.Load($"{chip}-reference");
        var boards = Enumerable.Range(0, MaxDraws).Select(_ => DrawBoard(reference, random));
        var board = boards.First(drawn => Worksheet.Calculate(reference with { Board = drawn }).Rules.All(IsSatisfied));
        var chipSource = ChipFile.Read(Document.Parse(reference.Chip.Name, "chip"), folder: null);
        var model = reference with { Name = "drawn", Board = board };
        return BoardFile.FromSource(BoardWriter.Write(model, chipSource, overrides: null));

        static bool IsSatisfied(DesignRule rule) => rule.IsSatisfied;
    }

    /// <summary>The reference board with other LEDs and conditions, and each part moved by a factor.</summary>
    private static Board DrawBoard(BoardModel reference, Random random)
    {
        double DrawFactor(double most) => Math.Pow(most, (2 * random.NextDouble()) - 1);

        var board = reference.Board;
        var parts = board.Parts;
        void Scale(Part part, double factor)
        {
            if (parts.TryGetValue(part, out var value))
            {
                parts = parts.SetItem(part, Engineering.RoundToSignificantDigits(value * factor, 2));
            }
        }

        // A faster oscillator goes with a smaller coil.
        var slowness = DrawFactor(3) / 2.2;
        Scale(Part.RRt, slowness);
        Scale(Part.L, slowness * DrawFactor(5));
        Part[] loose = [Part.RComp, Part.CComp, Part.CSs, Part.COut];
        Array.ForEach(loose, part => Scale(part, DrawFactor(4)));
        Part[] tight = [Part.RIset, Part.RCl, Part.RCs, Part.ROvpTop, Part.RFbTop];
        Array.ForEach(tight, part => Scale(part, DrawFactor(1.6)));

        var topologies = reference.Chip.Topologies;
        var lowestVcc = Math.Round(board.Supply.Min * DrawFactor(1.4), 1);
        return board with
        {
            Topology = topologies[random.Next(topologies.Length)],
            Supply = new Envelope(lowestVcc, lowestVcc + 2, lowestVcc + random.Next(2, 9)),
            Ambient = new Envelope(-random.Next(41), 25, random.Next(25, 86)),
            Leds = board.Leds with { Series = Math.Max(2, board.Leds.Series + random.Next(-5, 3)) },
            Parts = parts,
            Design = new DesignTargets(MinDuty: MinDuties[random.Next(MinDuties.Length)]),
        };
    }
}
