using Twin.Actors.Circuit;
using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;
using Twin.Host.Formats.Captures;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Scenarios;

/// <summary>Reads a scenario's steps, and refuses those that the unit could not take when their moment came.</summary>
internal static class StepReader
{
    private const int MaxCaptures = 64;

    /// <returns>The scenario with its steps and captures.</returns>
    public static Scenario Read(ImmutableArray<DocumentNode> items, Scenario scenario, string? folder)
    {
        var steps = new List<(TimedCommand Step, Mapping Map)>();
        var captures = new List<Playback>();
        foreach (var item in items)
        {
            var map = item.Map(["at", .. CommandReader.Keys, "live"]);
            var atNs = Moment(map.Need("at"), scenario);
            if (folder is not null && map["play"] is Mapping play && play["file"] is { } file)
            {
                captures.Add(captures.Count < MaxCaptures
                    ? new Playback(atNs, Spelling.Printable(file.Text()), CaptureFile.Open(play, folder))
                    : throw play.Error($"a scenario plays at most {MaxCaptures} captures"));
                map = map.Without("play");
                if (CommandReader.Keys.All(key => key is "id" or "traceparent" || map[key] is null))
                {
                    continue;
                }
            }

            steps.Add((new TimedCommand(atNs, CommandReader.ReadAmong(map), map["live"]?.Flag() ?? false), map));
        }

        steps = [.. steps.OrderBy(step => step.Step.AtNs)];
        Rehearse(steps, scenario);
        return scenario with { Steps = [.. steps.Select(step => step.Step)], Captures = [.. captures] };
    }

    /// <summary>A moment within the run.</summary>
    public static long Moment(DocumentNode node, Scenario scenario) => node.Nanoseconds(QuantityRange.Time) switch
    {
        var atNs when atNs > scenario.EndNs => throw node.Error($"{Text(atNs)} is after the run's end at {Text(scenario.EndNs)}"),
        var atNs when atNs < scenario.Begin.AtNs =>
            throw node.Error($"{Text(atNs)} is before the run begins at {Text(scenario.Begin.AtNs)}"),
        var atNs => atNs,
    };

    private static string Text(long ns) => Actors.Studies.Scenarios.ScenarioTime.Text(VirtualTime.ToSeconds(ns));

    /// <summary>Follows the faults that the unit will have, since their number is limited.</summary>
    private static void Rehearse(List<(TimedCommand Step, Mapping Map)> steps, Scenario scenario)
    {
        var present = new List<(Fault Fault, long UntilNs)>();
        foreach (var ((atNs, command, _), map) in steps)
        {
            present.RemoveAll(held =>
                held.UntilNs <= atNs || (command.Clear is { } clear && (clear.Matching?.Covers(held.Fault) ?? true)));
            if (CommandRules.Check(scenario.Device.Model, command, [.. present.Select(held => held.Fault)]) is { } refusal)
            {
                refusal.ThrowAt(map[refusal.Key.Split('.')[0]] ?? map);
            }

            if (command.Inject is { } fault)
            {
                present.RemoveAll(held => CommandRules.SameDefect(held.Fault, fault));
                var lastsNs = command.For is { } span ? VirtualTime.FromSeconds(span) : VirtualTime.Never;
                present.Add((fault, VirtualTime.After(atNs, lastsNs)));
            }
        }
    }
}
