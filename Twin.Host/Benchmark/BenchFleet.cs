using System.Text;
using Twin.Actors.Readers.Boards;

namespace Twin.Host.Benchmark;

/// <summary>The benchmark's fleet: its parts, its fleet file, and the faults that it is given. All is dimmed at 200 Hz.</summary>
internal sealed class BenchFleet
{
    /// <summary>The board of the stuck units and of the real ones.</summary>
    public const string CommonBoard = "bd81a74-reference";

    /// <summary>The label by which a fleet command selects one <see cref="FleetPart"/>.</summary>
    public const string PartLabel = "part";

    /// <summary>The label, with the value <see cref="VariedRole"/>, by which it selects all <see cref="VariedParts"/>.</summary>
    public const string RoleLabel = "role";

    public const string VariedRole = "varied";

    /// <summary>Puts OVP at 22.8 V, while the strings need 23.4 V.</summary>
    private const double HiccupOvpTopOhms = 208e3;

    /// <summary>Puts the current limit just under the coil's peak current.</summary>
    private const double CurrentLimitSenseOhms = 0.175;

    /// <summary>A stuck unit gives less than this share of a healthy unit's light.</summary>
    private const double StuckBrightnessShare = 0.99;

    private static readonly ImmutableArray<string> VariedBoards = BoardFile.BuiltInNames;

    /// <summary>Each of the varied boards is dimmed to another of these.</summary>
    private static readonly ImmutableArray<double> VariedDuties = [0.5, 0.6, 0.7, 0.8, 0.9];

    private readonly bool isMapped;
    private readonly Dictionary<string, (FleetPart Part, int GroupIndex)> groupsByName = [];

    public BenchFleet(BenchPlan plan)
    {
        isMapped = plan.IsMapped;
        Targets = new FleetPart("targets", VariedBoards, plan.TargetUnits);
        Burst = CreateVariedPart("burst", plan.BurstUnits);
        Flood = CreateVariedPart("flood", plan.FloodUnits);
        Half = CreateVariedPart("half", plan.HalfUnits);
        Hiccuping = CreatePlainPart("hiccup", plan.StuckUnits - (plan.StuckUnits / 2));
        Limited = CreatePlainPart("limited", plan.StuckUnits / 2);
        Real = CreatePlainPart("real", plan.RealUnits - plan.FailingRealUnits);
        Failing = CreatePlainPart("failing", plan.FailingRealUnits);
        foreach (var part in Parts)
        {
            foreach (var (index, group) in part.Groups.Index())
            {
                groupsByName[group] = (part, index);
            }
        }
    }

    /// <summary>The PWM of the stuck units and of the real ones. The varied units share its frequency.</summary>
    public static Pwm CommonPwm { get; } = new(200, 0.8);

    // These two leave the LEDs only just short of voltage, since with less they would latch off. That is why the stuck units
    // have typical constants and not drawn ones.
    public static Fault HiccupFault { get; } = new(FaultKind.PartDrift) { Part = Part.ROvpTop, Value = HiccupOvpTopOhms };

    public static Fault LimitFault { get; } = new(FaultKind.PartDrift) { Part = Part.RCs, Value = CurrentLimitSenseOhms };

    /// <summary>On a channel that the steady faults leave alone.</summary>
    public static UnitCommand OpenString { get; } = new() { Inject = new Fault(FaultKind.LedOpen) { Channel = 2 } };

    /// <summary>Take the steady faults.</summary>
    public FleetPart Targets { get; }

    /// <summary>Take the burst, unless every varied unit does.</summary>
    public FleetPart Burst { get; }

    /// <summary>Raise the flood of events.</summary>
    public FleetPart Flood { get; }

    /// <summary>Take the command to half of the fleet.</summary>
    public FleetPart Half { get; }

    /// <summary>Are stuck in OVP hiccup.</summary>
    public FleetPart Hiccuping { get; }

    /// <summary>Are stuck in current limit.</summary>
    public FleetPart Limited { get; }

    /// <summary>Real units that stay healthy.</summary>
    public FleetPart Real { get; }

    /// <summary>Real units of which a string opens.</summary>
    public FleetPart Failing { get; }

    /// <summary>These are the reference boards in equal shares, with drawn constants.</summary>
    public ImmutableArray<FleetPart> VariedParts => [Targets, Burst, Flood, Half];

    public ImmutableArray<FleetPart> Parts => [.. VariedParts, Hiccuping, Limited, Real, Failing];

    public long EventCount => Parts.Sum(part => part.Deliveries.EventCount);

    /// <summary>Open strings, which drive VOUT up to OVP, take turns with shorts, which run a counter.</summary>
    public static Fault CreateSteadyFault(int index)
    {
        if (index % 2 == 0)
        {
            return new Fault(FaultKind.LedOpen) { Channel = 1 };
        }

        return new Fault(FaultKind.LedShort) { Channel = 1, Leds = 4 };
    }

    /// <summary>Whether a unit is flagged and dim, with nothing latched off.</summary>
    public static bool IsStuck(UnitState state)
    {
        var runsWithFail1Only = state is { Mode: Mode.Running, Fail1: true, Fail2: false };
        var isDim = state.Brightness < StuckBrightnessShare * CommonPwm.Duty;
        return runsWithFail1Only && isDim;
    }

    public (FleetPart Part, int GroupIndex) FindGroup(ReadOnlySpan<byte> utf8Name)
    {
        Span<char> name = stackalloc char[utf8Name.Length];
        Encoding.ASCII.GetChars(utf8Name, name);
        return groupsByName.GetAlternateLookup<ReadOnlySpan<char>>()[name];
    }

    /// <summary>The fleet file that the service is started with.</summary>
    public string ToYaml()
    {
        var yaml = new StringBuilder("groups:\n");
        foreach (var part in VariedParts)
        {
            var keys = $"variation: datasheet, labels: {{ {RoleLabel}: {VariedRole}, {PartLabel}: {part.Name} }}";
            foreach (var (index, board) in VariedBoards.Index())
            {
                yaml.AppendLine(FormatGroup(part, index, board, VariedDuties[index % VariedDuties.Length], keys));
            }
        }

        var mapping = isMapped ? $", telemetry: {VendorMessage.Mapping}" : "";
        var realKeys = $", source: real, offline_after: 1d{mapping}";
        yaml.AppendLine(FormatPlainGroup(Hiccuping));
        yaml.AppendLine(FormatPlainGroup(Limited));
        yaml.AppendLine(FormatPlainGroup(Real, realKeys));
        yaml.AppendLine(FormatPlainGroup(Failing, realKeys));
        return yaml.ToString();
    }

    private static FleetPart CreateVariedPart(string name, int count) =>
        new(name, [.. VariedBoards.Select(board => $"{name}-{board}")], count);

    private static FleetPart CreatePlainPart(string name, int count) => new(name, [name], count);

    private static string FormatPlainGroup(FleetPart part, string otherKeys = "") =>
        FormatGroup(part, groupIndex: 0, CommonBoard, CommonPwm.Duty, $"labels: {{ {PartLabel}: {part.Name} }}{otherKeys}");

    private static string FormatGroup(FleetPart part, int groupIndex, string board, double duty, string otherKeys)
    {
        var inputs = $"inputs: {{ pwm: {{ frequency: {CommonPwm.Frequency}, duty: {duty} }} }}";
        var count = part.CountInGroup(groupIndex);
        return $"  - {{ name: {part.Groups[groupIndex]}, board: {board}, count: {count}, {otherKeys}, {inputs} }}";
    }
}
