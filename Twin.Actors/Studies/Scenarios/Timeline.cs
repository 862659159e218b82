using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Studies.Scenarios;

/// <summary>How much a line of a timeline should stand out, from least to most.</summary>
internal enum TimelineSeverity
{
    Plain,
    Good,
    Step,
    Caution,
    Alarm,
}

/// <summary>One line of a timeline.</summary>
/// <param name="T">Its time in the run, in seconds.</param>
/// <param name="Kind"><c>step</c>, or the event's type.</param>
internal sealed record TimelineEntry(double T, string Kind, string Text, TimelineSeverity Severity);

/// <summary>Lists a run's steps and events as lines for a person to read.</summary>
internal static class Timeline
{
    /// <summary>The run's steps and events in order of time. At one moment, steps come before their events.</summary>
    public static IEnumerable<TimelineEntry> ListEntries(ScenarioResult result)
    {
        // A step that raises an event is in the timeline already, as its command event.
        var steps = result.Scenario.Steps
            .Where(step => !step.RaisesEvent)
            .Select(step => CreateStepEntry(step.AtNs, step.Command.Describe()));
        var captures = result.Scenario.Captures.Select(capture => CreateStepEntry(capture.AtNs, $"play {capture.Name}"));
        var events = result.Events.Select(CreateEventEntry);
        return steps.Concat(captures).Concat(events).OrderBy(entry => entry.T);
    }

    /// <summary>The unit and the run, in a line: <c>bd81a74-reference, BD81A74 buck-boost, 7 x 4 LEDs, 400 ms</c>.</summary>
    public static string DescribeSetup(Scenario scenario)
    {
        var (model, variation) = scenario.Device;
        string?[] parts =
        [
            model.Name == model.Chip.Name ? null : model.Name,
            $"{model.Chip.Name} {model.Board.Topology.Wire()}",
            $"{model.Board.Leds.Series} x {model.Board.Leds.Strings} LEDs",
            ScenarioTime.Format(VirtualTime.ToSeconds(scenario.EndNs - scenario.Begin.AtNs)),
            DescribeVariation(variation),
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    public static TimelineSeverity GetSeverity(UnitEvent unitEvent) => unitEvent switch
    {
        Latched => TimelineSeverity.Alarm,
        Detected or RuleBroken => TimelineSeverity.Caution,
        Released => TimelineSeverity.Good,
        CommandApplied => TimelineSeverity.Step,
        FailChanged fail => fail.Asserted ? TimelineSeverity.Alarm : TimelineSeverity.Good,
        ModeChanged changed => GetModeSeverity(changed.Mode),
        _ => TimelineSeverity.Plain,
    };

    private static TimelineSeverity GetModeSeverity(Mode mode) => mode switch
    {
        Mode.Latched or Mode.ThermalShutdown => TimelineSeverity.Alarm,
        Mode.Lockout => TimelineSeverity.Caution,
        Mode.Running => TimelineSeverity.Good,
        _ => TimelineSeverity.Plain,
    };

    /// <summary>Null for a typical unit.</summary>
    private static string? DescribeVariation(Variation variation)
    {
        if (variation.Seed is { } seed)
        {
            return $"seed {seed}";
        }

        return variation.Corner == Limit.Typ ? null : $"{variation.Corner.Wire()} corner";
    }

    private static TimelineEntry CreateStepEntry(long atNs, string text)
    {
        var capitalised = char.ToUpperInvariant(text[0]) + text[1..];
        return new TimelineEntry(VirtualTime.ToSeconds(atNs), "step", capitalised, TimelineSeverity.Step);
    }

    private static TimelineEntry CreateEventEntry(UnitEvent unitEvent) =>
        new(unitEvent.T, unitEvent.Kind, unitEvent.Describe(), GetSeverity(unitEvent));
}
