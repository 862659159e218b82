using Twin.Actors.Chips;

namespace Twin.Actors.Units;

/// <summary>What a command must satisfy to make sense on a given board.</summary>
internal static class CommandRules
{
    public const int MaxFaults = 32;

    // Each dimming pin's documented default is accepted on every chip, so that one command can reset a mixed fleet.
    private const double DefaultVdacVolts = 5;
    private const double DefaultVrefVolts = 0.9;

    /// <summary>The first reason to refuse a command, or null if there is none.</summary>
    /// <param name="present">The faults that the unit has now.</param>
    public static Refusal? FindRefusal(BoardModel model, UnitCommand command, ImmutableArray<Fault> present) =>
        CheckSet(model, command.Set)
        ?? CheckPlace(model, command.Clear?.Matching, "clear")
        ?? CheckPlace(model, command.Inject, "inject")
        ?? CheckInject(model, command.Inject, present);

    /// <summary>Whether the later of two faults replaces the earlier: any two on a part, or two of a kind elsewhere.</summary>
    public static bool IsSameDefect(Fault one, Fault other)
    {
        var isSamePlace = one.Channel == other.Channel && one.Part == other.Part;
        return isSamePlace && (one.Part is not null || one.Kind == other.Kind);
    }

    private static Refusal? CheckSet(BoardModel model, InputChange? set)
    {
        if (set is null)
        {
            return null;
        }

        var chip = model.Chip;
        var defaults = model.DefaultInputs;
        if (set.Pwm?.Level == PinLevel.Undefined)
        {
            return new Refusal("set.pwm", "PWM can be driven only high or low");
        }

        if (set.Sync > 0 && chip.Oscillator.Sync is null)
        {
            return new Refusal("set.sync", $"{chip.Name} has no SYNC pin");
        }

        if (set.Vdac is not (null or DefaultVdacVolts) && defaults.Vdac is null)
        {
            return new Refusal("set.vdac", $"{chip.Name} has no VDAC pin");
        }

        if (set.Vref is not (null or DefaultVrefVolts) && defaults.Vref is null)
        {
            return new Refusal("set.vref", $"{chip.Name} has no VREF pin");
        }

        return null;
    }

    /// <summary>The channel or the part that a fault names must exist.</summary>
    private static Refusal? CheckPlace(BoardModel model, Fault? fault, string key)
    {
        if (fault is null)
        {
            return null;
        }

        var channels = model.Chip.Drivers.Channels;
        if (fault.Channel < 1 || fault.Channel > channels)
        {
            return new Refusal($"{key}.channel", $"{model.Chip.Name} has channels 1 to {channels}, not {fault.Channel}");
        }

        return fault.Part is { } part ? CheckPart(model, fault.Kind, part, $"{key}.part") : null;
    }

    private static Refusal? CheckPart(BoardModel model, FaultKind kind, Part part, string key)
    {
        if (!model.HasPart(part))
        {
            var board = part.IsSemiconductor() ? $"a {model.Board.Topology.Wire()} board" : "this board";
            var fitted = string.Join(", ", model.ListParts().Select(other => other.Wire()));
            return new Refusal(key, $"{board} has no {part.Wire()}; it has {fitted}");
        }

        var driftsNoValue = kind.Declaration().IsDrift && part.IsSemiconductor();
        return driftsNoValue ? new Refusal(key, FittedParts.DescribeNoValue(part)) : null;
    }

    private static Refusal? CheckInject(BoardModel model, Fault? fault, ImmutableArray<Fault> present)
    {
        if (fault is null)
        {
            return null;
        }

        var leds = model.Board.Leds;
        if (fault.Channel > leds.Strings)
        {
            var reason = $"no string is fitted to channel {fault.Channel}; this board has {leds.Strings}";
            return new Refusal("inject.channel", reason);
        }

        if (fault.Leds > leds.Series)
        {
            return new Refusal("inject.leds", $"a string has {leds.Series} LEDs, so {fault.Leds} cannot be shorted");
        }

        if (present.Length >= MaxFaults && !ReplacesAny(fault, present))
        {
            return new Refusal("inject", $"a unit holds at most {MaxFaults} faults; clear one first");
        }

        return null;
    }

    private static bool ReplacesAny(Fault fault, ImmutableArray<Fault> present) =>
        present.Any(other => IsSameDefect(other, fault));
}
