using System.Text;
using Twin.Actors.Readers.Boards;
using Twin.Host.Formats.Payloads;

namespace Twin.Host.Benchmark;

/// <summary>
/// The benchmark's fleet file, the ids of its units, and the faults that they are given. There are three kinds of unit,
/// all dimmed at 200 Hz:
/// <list type="bullet">
/// <item>Targets take the steady faults and the burst. They are the reference boards, with drawn constants.</item>
/// <item>Stuck units are held in OVP hiccup or current limit, half in each.</item>
/// <item>Real units are mirrored from telemetry.</item>
/// </list>
/// </summary>
internal sealed class BenchFleet(BenchPlan plan)
{
    /// <summary>The board of the stuck units and of the real ones.</summary>
    public const string CommonBoard = "bd81a74-reference";

    // The values of the label `role`, by which a fleet command selects its units. The last two also name their groups.
    private const string TargetRole = "varied";
    private const string HiccupRole = "hiccup";
    private const string CurrentLimitRole = "limited";

    private const string RealGroup = "real";

    /// <summary>Puts OVP at 22.8 V, while the strings need 23.4 V.</summary>
    private const double HiccupOvpTopOhms = 208e3;

    /// <summary>Puts the current limit just under the coil's peak current.</summary>
    private const double CurrentLimitSenseOhms = 0.175;

    /// <summary>A stuck unit gives less than this share of a healthy unit's light.</summary>
    private const double StuckBrightnessShare = 0.99;

    private static readonly ImmutableArray<string> TargetBoards = BoardFile.BuiltInNames;

    /// <summary>Each of the targets' boards is dimmed to another of these.</summary>
    private static readonly ImmutableArray<double> TargetDuties = [0.5, 0.6, 0.7, 0.8, 0.9];

    /// <summary>The PWM of the stuck units and of the real ones. The targets share its frequency.</summary>
    public static Pwm CommonPwm { get; } = new(200, 0.8);

    /// <summary>
    /// The faults that make the stuck units stuck. Each leaves the LEDs only just short of voltage, since with less they would
    /// latch off. That is why these units have typical constants and not drawn ones.
    /// </summary>
    public static ImmutableArray<FleetCommand> StuckUnitCommands { get; } =
    [
        CreateInjection(HiccupRole, new Fault(FaultKind.PartDrift) { Part = Part.ROvpTop, Value = HiccupOvpTopOhms }),
        CreateInjection(CurrentLimitRole, new Fault(FaultKind.PartDrift) { Part = Part.RCs, Value = CurrentLimitSenseOhms }),
    ];

    /// <summary>Opens a string of every target, on a channel that the steady faults leave alone.</summary>
    public static FleetCommand BurstCommand { get; } = CreateInjection(TargetRole, new Fault(FaultKind.LedOpen) { Channel = 2 });

    /// <summary>In the order in which they take faults, with the boards in turn.</summary>
    public ImmutableArray<string> TargetIds { get; } = DealUnitIds(TargetBoards, plan.SimulatedUnits - plan.StuckUnits);

    public ImmutableArray<string> StuckUnitIds { get; } = DealUnitIds([HiccupRole, CurrentLimitRole], plan.StuckUnits);

    public ImmutableArray<string> RealUnitIds { get; } = DealUnitIds([RealGroup], plan.RealUnits);

    /// <summary>Open strings, which drive VOUT up to OVP, take turns with shorts, which run a counter.</summary>
    public static Fault CreateSteadyFault(int index)
    {
        if (index % 2 == 0)
        {
            return new Fault(FaultKind.LedOpen) { Channel = 1 };
        }

        return new Fault(FaultKind.LedShort) { Channel = 1, Leds = 4 };
    }

    /// <summary>Whether a unit was meant to be stuck and is so: flagged and dim, with nothing latched off.</summary>
    public static bool IsStuck(UnitState state)
    {
        var isMeantToBeStuck = state.Labels?.GetValueOrDefault("role") is HiccupRole or CurrentLimitRole;
        var runsWithFail1Only = state is { Mode: Mode.Running, Fail1: true, Fail2: false };
        var isDim = state.Brightness < StuckBrightnessShare * CommonPwm.Duty;
        return isMeantToBeStuck && runsWithFail1Only && isDim;
    }

    /// <summary>The fleet file that the service is started with.</summary>
    public string ToYaml()
    {
        var yaml = new StringBuilder("groups:\n");
        foreach (var (index, board) in TargetBoards.Index())
        {
            var count = CountDealtToGroup(index, TargetBoards.Length, TargetIds.Length);
            var duty = TargetDuties[index % TargetDuties.Length];
            yaml.AppendLine(FormatGroup(name: board, board, count, duty, $"variation: datasheet, {FormatRole(TargetRole)}"));
        }

        var hiccupCount = CountDealtToGroup(groupIndex: 0, groupCount: 2, plan.StuckUnits);
        var limitedCount = plan.StuckUnits - hiccupCount;
        yaml.AppendLine(FormatGroup(HiccupRole, CommonBoard, hiccupCount, CommonPwm.Duty, FormatRole(HiccupRole)));
        yaml.AppendLine(FormatGroup(CurrentLimitRole, CommonBoard, limitedCount, CommonPwm.Duty, FormatRole(CurrentLimitRole)));
        var mapping = plan.IsMapped ? $", telemetry: {VendorMessage.Mapping}" : "";
        var realKeys = $"source: real, offline_after: 1d{mapping}";
        yaml.AppendLine(FormatGroup(RealGroup, CommonBoard, plan.RealUnits, CommonPwm.Duty, realKeys));
        return yaml.ToString();
    }

    private static string FormatGroup(string name, string board, int count, double duty, string otherKeys)
    {
        var inputs = $"inputs: {{ pwm: {{ frequency: {CommonPwm.Frequency}, duty: {duty} }} }}";
        return $"  - {{ name: {name}, board: {board}, count: {count}, {otherKeys}, {inputs} }}";
    }

    private static string FormatRole(string role) => $"labels: {{ role: {role} }}";

    /// <summary>
    /// Gives units to the groups in turn, with the ids that a fleet file gives them: a-1, b-1, a-2, b-2 and so on.
    /// </summary>
    private static ImmutableArray<string> DealUnitIds(ImmutableArray<string> groups, int unitCount)
    {
        var ids = ImmutableArray.CreateBuilder<string>(unitCount);
        for (var index = 0; index < unitCount; index++)
        {
            var group = groups[index % groups.Length];
            var number = (index / groups.Length) + 1;
            ids.Add($"{group}-{number}");
        }

        return ids.MoveToImmutable();
    }

    /// <summary>How many units <see cref="DealUnitIds"/> gives to one group.</summary>
    private static int CountDealtToGroup(int groupIndex, int groupCount, int unitCount)
    {
        var evenShare = unitCount / groupCount;
        var getsOneMore = groupIndex < unitCount % groupCount;
        return getsOneMore ? evenShare + 1 : evenShare;
    }

    private static FleetCommand CreateInjection(string role, Fault fault)
    {
        var selection = new Selection { Labels = ImmutableSortedDictionary<string, string>.Empty.Add("role", role) };
        return new FleetCommand(new UnitCommand { Id = role, Inject = fault }, selection);
    }
}
