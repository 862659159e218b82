using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>How a line of a timeline should catch the eye, the least first.</summary>
internal enum TimelineSeverity
{
    Plain,
    Good,
    Step,
    Caution,
    Alarm,
}

/// <param name="Kind"><c>step</c>, or the event's type.</param>
internal sealed record TimelineEntry(double T, string Kind, string Text, TimelineSeverity Tone);

/// <summary>A run as a person reads it: what was done, and what came of it.</summary>
internal static class Timeline
{
    /// <summary>At one moment, causes come before their effects.</summary>
    public static IEnumerable<TimelineEntry> Of(ScenarioResult result) => result.Scenario.Steps
        .Where(step => !step.Announce).Select(step => Step(step.AtNs, step.Command.Describe()))
        .Concat(result.Scenario.Captures.Select(capture => Step(capture.AtNs, $"play {capture.Name}")))
        .Concat(result.Events.Select(happening =>
            new TimelineEntry(happening.T, happening.Kind, happening.Describe(), ToneOf(happening))))
        .OrderBy(entry => entry.T);

    /// <summary>The unit and the run, in a line: <c>bd81a74-reference, BD81A74 buck-boost, 7 x 4 LEDs, 400 ms</c>.</summary>
    public static string Setting(Scenario scenario)
    {
        var (model, variation) = scenario.Device;
        string?[] parts =
        [
            model.Name == model.Chip.Name ? null : model.Name,
            $"{model.Chip.Name} {model.Board.Topology.Wire()}",
            $"{model.Board.Leds.Series} x {model.Board.Leds.Strings} LEDs",
            ScenarioTime.Text(VirtualTime.ToSeconds(scenario.EndNs - scenario.Begin.AtNs)),
            variation.Seed is { } seed ? $"seed {seed}"
                : variation.Corner == Limit.Typ ? null
                : $"{variation.Corner.Wire()} corner",
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    public static TimelineSeverity ToneOf(UnitEvent happening) => happening switch
    {
        Latched or FailChanged { Asserted: true } or ModeChanged { Mode: Mode.Latched or Mode.ThermalShutdown } => TimelineSeverity.Alarm,
        Detected or RuleBroken or ModeChanged { Mode: Mode.Lockout } => TimelineSeverity.Caution,
        CommandApplied => TimelineSeverity.Step,
        Released or FailChanged or ModeChanged { Mode: Mode.Running } => TimelineSeverity.Good,
        _ => TimelineSeverity.Plain,
    };

    private static TimelineEntry Step(long atNs, string text) =>
        new(VirtualTime.ToSeconds(atNs), "step", char.ToUpperInvariant(text[0]) + text[1..], TimelineSeverity.Step);
}
