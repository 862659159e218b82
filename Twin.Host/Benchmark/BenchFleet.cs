using System.Text;
using Twin.Host.Formats.Boards;
using Twin.Host.Formats.Payloads;

namespace Twin.Host.Benchmark;

/// <summary>
/// The fleet under load: the reference boards in equal shares, varied within their datasheets, dimmed at 200 Hz.
/// </summary>
internal sealed class BenchFleet(BenchPlan plan)
{
    /// <summary>The board of the stuck units and of the real ones.</summary>
    public const string Board = "bd81a74-reference";

    private const string Varied = "varied";
    private const string Hiccup = "hiccup";
    private const string Limited = "limited";

    private static readonly ImmutableArray<string> Boards = BoardFile.BuiltInNames;

    /// <summary>That of the stuck units and of the real ones.</summary>
    public static Pwm Dimming { get; } = new(200, 0.8);

    /// <summary>The units that take faults. Neighbours here are on different boards.</summary>
    public ImmutableArray<string> Targets { get; } =
        [.. Enumerable.Range(0, plan.Units - plan.Stuck)
            .Select(index => $"{Boards[index % Boards.Length]}-{(index / Boards.Length) + 1}")];

    public ImmutableArray<string> Stuck { get; } =
        [.. Enumerable.Range(0, plan.Stuck).Select(index => $"{(index % 2 == 0 ? Hiccup : Limited)}-{(index / 2) + 1}")];

    public ImmutableArray<string> Real { get; } = [.. Enumerable.Range(1, plan.RealUnits).Select(number => $"real-{number}")];

    /// <summary>
    /// The stuck units have typical parts, since each fault must leave the LEDs just short of voltage, or they would latch off.
    /// The strings need 23.4 V, and the first puts OVP at 22.8 V. The second puts the current limit just under the coil's peak.
    /// </summary>
    public static ImmutableArray<FleetCommand> Stickers { get; } =
    [
        To(Hiccup, new Fault(FaultKind.PartDrift) { Part = Part.ROvpTop, Value = 208e3 }),
        To(Limited, new Fault(FaultKind.PartDrift) { Part = Part.RCs, Value = 0.175 }),
    ];

    /// <summary>On a channel that the steady faults leave alone.</summary>
    public static FleetCommand Burst { get; } = To(Varied, new Fault(FaultKind.LedOpen) { Channel = 2 });

    /// <summary>Open strings, which drive VOUT up to OVP, take turns with shorts, which run a counter.</summary>
    public static Fault SteadyFault(int index) =>
        index % 2 == 0 ? new(FaultKind.LedOpen) { Channel = 1 } : new(FaultKind.LedShort) { Channel = 1, Leds = 4 };

    public string ToYaml()
    {
        var yaml = new StringBuilder("groups:\n");
        foreach (var (index, board) in Boards.Index())
        {
            var count = (Targets.Length + Boards.Length - 1 - index) / Boards.Length;
            Add(board, board, count, (5 + (index % 5)) / 10.0, $"variation: datasheet, labels: {{ role: {Varied} }}");
        }

        Add(Hiccup, Board, (plan.Stuck + 1) / 2, Dimming.Duty, $"labels: {{ role: {Hiccup} }}");
        Add(Limited, Board, plan.Stuck / 2, Dimming.Duty, $"labels: {{ role: {Limited} }}");
        Add("real", Board, plan.RealUnits, Dimming.Duty, "source: real, offline_after: 1d");
        return yaml.ToString();

        void Add(string name, string board, int count, double duty, string rest) => yaml
            .Append($"  - {{ name: {name}, board: {board}, count: {count}, {rest}, ")
            .AppendLine($"inputs: {{ pwm: {{ frequency: {Dimming.Frequency}, duty: {duty} }} }} }}");
    }

    /// <summary>Whether a unit that was meant to be stuck is so: flagged and dim, with nothing latched off.</summary>
    public static bool IsStuck(UnitState state) =>
        state is { Mode: Mode.Running, Fail1: true, Fail2: false } && state.Brightness < 0.99 * Dimming.Duty
        && state.Labels?.GetValueOrDefault("role") is Hiccup or Limited;

    private static FleetCommand To(string role, Fault fault) => new(
        new UnitCommand { Id = role, Inject = fault },
        new Selection { Labels = ImmutableSortedDictionary<string, string>.Empty.Add("role", role) });
}
