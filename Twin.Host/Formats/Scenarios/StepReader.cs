using Twin.Actors.Circuit;
using Twin.Actors.Readers.Commands;
using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;
using Twin.Host.Formats.Captures;
using Twin.Host.Formats.Payloads;

namespace Twin.Host.Formats.Scenarios;

/// <summary>Reads a scenario's steps, and refuses any step that the unit would refuse at that point of the run.</summary>
internal static class StepReader
{
    private const int MaxCaptures = 64;

    /// <returns>The scenario with its steps and captures.</returns>
    public static Scenario AddSteps(Scenario scenario, ImmutableArray<DocumentNode> items, string? folder)
    {
        var steps = new List<WrittenStep>();
        var captures = new List<CapturePlayback>();
        foreach (var item in items)
        {
            var map = item.AsMappingWithKeys(["at", .. CommandReader.Keys, "live"]);
            var atNs = ReadMomentNs(map.Require("at"), scenario);

            // A capture file is played separately from the commands. With no folder, files are not allowed, so 'play' stays in
            // the step for CommandReader to refuse.
            if (folder is not null && map["play"] is Mapping play && play["file"] is { } file)
            {
                if (captures.Count >= MaxCaptures)
                {
                    throw play.Error($"a scenario plays at most {MaxCaptures} captures");
                }

                captures.Add(new CapturePlayback(atNs, Spelling.Printable(file.ReadText()), CapturePlayer.Open(play, folder)));
                map = map.Without("play");
                if (!HasCommand(map))
                {
                    continue;
                }
            }

            var command = CommandReader.ReadIgnoringOtherKeys(map);
            var isLive = map["live"]?.ReadFlag() ?? false;
            steps.Add(new WrittenStep(new TimedCommand(atNs, command, isLive), map));
        }

        // The sort is stable, so steps of one moment stay as written.
        var inOrder = steps.OrderBy(step => step.Timed.AtNs).ToList();
        CheckAgainstBoard(inOrder, scenario);
        return scenario with { Steps = [.. inOrder.Select(step => step.Timed)], Captures = [.. captures] };
    }

    /// <summary>Reads a moment that must lie within the run.</summary>
    public static long ReadMomentNs(DocumentNode node, Scenario scenario)
    {
        var atNs = node.ReadNanoseconds(QuantityRange.Time);
        if (atNs > scenario.EndNs)
        {
            throw node.Error($"{FormatTime(atNs)} is after the run's end at {FormatTime(scenario.EndNs)}");
        }

        if (atNs < scenario.Begin.AtNs)
        {
            throw node.Error($"{FormatTime(atNs)} is before the run begins at {FormatTime(scenario.Begin.AtNs)}");
        }

        return atNs;
    }

    private static string FormatTime(long ns) => ScenarioTime.Format(VirtualTime.ToSeconds(ns));

    private static bool HasCommand(Mapping step) =>
        CommandReader.Keys.Except(["id", "traceparent"]).Any(key => step[key] is not null);

    /// <summary>
    /// Checks each step with the unit's own rules. It tracks the active faults, because their number is limited.
    /// </summary>
    private static void CheckAgainstBoard(List<WrittenStep> steps, Scenario scenario)
    {
        var faults = new List<(Fault Fault, long UntilNs)>();
        foreach (var (timed, map) in steps)
        {
            var command = timed.Command;
            faults.RemoveAll(held => held.UntilNs <= timed.AtNs || IsClearedBy(command, held.Fault));
            if (CommandRules.FindRefusal(scenario.Device.Model, command, [.. faults.Select(held => held.Fault)]) is { } refusal)
            {
                var commandKey = refusal.Key.Split('.')[0];
                throw refusal.ToErrorIn(map[commandKey] ?? map);
            }

            if (command.Inject is { } injected)
            {
                faults.RemoveAll(held => CommandRules.IsSameDefect(held.Fault, injected));
                var lastsNs = command.For is { } seconds ? VirtualTime.FromSeconds(seconds) : VirtualTime.Never;
                faults.Add((injected, VirtualTime.After(timed.AtNs, lastsNs)));
            }
        }
    }

    private static bool IsClearedBy(UnitCommand command, Fault fault)
    {
        if (command.Clear is not { } clear)
        {
            return false;
        }

        return clear.Matching is null || clear.Matching.Covers(fault);
    }

    /// <summary>A step with the mapping that it was read from, so that an error can name its line.</summary>
    private sealed record WrittenStep(TimedCommand Timed, Mapping Source);
}
