using Twin.Actors.Chips;

namespace Twin.Actors.Units;

/// <summary>Why a well-formed command cannot apply to a board.</summary>
/// <param name="Key">The key at fault: <c>inject.channel</c>.</param>
internal sealed record Refusal(string Key, string Reason)
{
    public override string ToString() => $"{Key}: {Reason}";
}

/// <summary>What a command must satisfy to make sense on a given board.</summary>
internal static class CommandRules
{
    public const int MaxFaults = 32;

    /// <param name="present">The faults that the unit has now.</param>
    public static Refusal? Check(BoardModel model, UnitCommand command, ImmutableArray<Fault> present) =>
        (command.Set is { } set ? Check(model, set) : null)
        ?? (command.Clear?.Matching is { } matching ? CheckPlace(model, matching, "clear") : null)
        ?? (command.Inject is { } fault ? CheckPlace(model, fault, "inject") ?? CheckInjected(model, fault, present) : null);

    /// <summary>Whether two faults are one defect, so that the later takes the place of the earlier.</summary>
    public static bool SameDefect(Fault one, Fault other) =>
        one.Channel == other.Channel && one.Part == other.Part && (one.Kind == other.Kind || one.Part is not null);

    private static Refusal? Check(BoardModel model, InputChange set)
    {
        var (chip, defaults) = (model.Chip, model.DefaultInputs);

        // Each pin's documented default is accepted everywhere, so that one command can reset a mixed fleet.
        return set.Sync > 0 && chip.Oscillator.Sync is null ? new("set.sync", $"{chip.Name} has no SYNC pin")
            : set.Vdac is not (null or 5) && defaults.Vdac is null ? new("set.vdac", $"{chip.Name} has no VDAC pin")
            : set.Vref is not (null or 0.9) && defaults.Vref is null ? new("set.vref", $"{chip.Name} has no VREF pin")
            : null;
    }

    private static Refusal? CheckPlace(BoardModel model, Fault fault, string key) =>
        fault.Channel < 1 || fault.Channel > model.Chip.Drivers.Channels
            ? new($"{key}.channel", $"{model.Chip.Name} has channels 1 to {model.Chip.Drivers.Channels}, not {fault.Channel}")
        : fault.Part is { } part && model.Value(part) is null
            ? new($"{key}.part", $"this board has no {part.Wire()}; it has {string.Join(", ", Fitted(model))}")
        : null;

    private static Refusal? CheckInjected(BoardModel model, Fault fault, ImmutableArray<Fault> present)
    {
        var leds = model.Board.Leds;
        return fault.Channel > leds.Strings
                ? new("inject.channel", $"no string is fitted to channel {fault.Channel}; this board has {leds.Strings}")
            : fault.Leds > leds.Series
                ? new("inject.leds", $"a string has {leds.Series} LEDs, so {fault.Leds} cannot be shorted")
            : present.Length >= MaxFaults && !present.Any(other => SameDefect(other, fault))
                ? new("inject", $"a unit holds at most {MaxFaults} faults; clear one first")
            : null;
    }

    private static IEnumerable<string> Fitted(BoardModel model) =>
        Enum.GetValues<Part>().Where(part => model.Value(part) is not null).Select(part => part.Wire());
}
