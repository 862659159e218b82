using System.Text.Json;
using Twin.Actors.Chips;
using Twin.Actors.Fleets;

namespace Twin.Host.Formats.Scenarios;

/// <summary>
/// Writes a live unit's history as a scenario that replays it. The JSON is put together by hand, so that each key and each
/// step has one line.
/// </summary>
internal static class ReplayScenarioWriter
{
    public static string Write(UnitReplay replay)
    {
        var begin = replay.Begin;
        var name = JsonSerializer.Serialize($"The life of {replay.Definition.Id}");
        var inputs = TwinJson.ToText(begin.Inputs);
        var endNs = replay.Commands.Select(step => step.AtNs).Append(replay.NowNs).Append(begin.AtNs).Max();

        var members = new List<string> { $"\"name\": {name}", $"\"board\": {begin.Device.Model.Source}" };
        if (FormatVariation(begin.Device.Variation) is { } variation)
        {
            members.Add($"\"variation\": {variation}");
        }

        members.Add($$"""
            "begin": {"at":{{FormatSeconds(begin.AtNs)}},"seq":{{begin.Seq}},"inputs":{{inputs}}}
            """);
        members.Add($"\"duration\": {FormatSeconds(endNs)}");
        members.Add("\"ongoing\": true");
        members.Add($"\"steps\": [{string.Join(',', FormatSteps(replay))}\n  ]");
        return "{\n  " + string.Join(",\n  ", members) + "\n}\n";
    }

    /// <returns>Null for a typical chip.</returns>
    private static string? FormatVariation(Variation variation)
    {
        // The seed is a string, because many readers of JSON would round a number of 64 bits.
        if (variation.Seed is { } seed)
        {
            return $$"""{"seed":"{{seed}}"}""";
        }

        return variation.Corner == Limit.Typ ? null : $$"""{"corner":"{{variation.Corner.Wire()}}"}""";
    }

    private static IEnumerable<string> FormatSteps(UnitReplay replay)
    {
        var atNs = replay.Begin.AtNs;
        foreach (var step in replay.Commands)
        {
            // A command whose moment had passed took effect at once, so a step is never earlier than the one before.
            atNs = Math.Max(atNs, step.AtNs);

            // A step is its command's object, with one or two keys put in after the opening brace.
            var live = step.RaisesEvent ? "\"live\":true," : "";
            var restOfCommand = TwinJson.ToText(step.Command)[1..];
            yield return $"\n    {{\"at\":{FormatSeconds(atNs)},{live}{restOfCommand}";
        }
    }

    /// <summary>Uses a decimal, because a double loses nanoseconds once a history is months long.</summary>
    private static string FormatSeconds(long ns) => (ns / 1e9m).ToString("0.#########");
}
