using System.Text.Json;
using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Units;

namespace Twin.Host.Formats.Scenarios;

/// <summary>Writes a unit's life as a scenario in JSON, one step to a line.</summary>
internal static class LifeWriter
{
    public static string Write(UnitReplay life)
    {
        var (begin, variation) = (life.Begin, life.Begin.Device.Variation);
        var endNs = life.Commands.Aggregate(Math.Max(life.NowNs, begin.AtNs), (latest, step) => Math.Max(latest, step.AtNs));
        string?[] keys =
        [
            $"\"name\": {JsonSerializer.Serialize($"The life of {life.Definition.Id}")}",
            $"\"board\": {begin.Device.Model.Source}",
            variation.Seed is { } seed ? $"\"variation\": {{\"seed\":\"{seed}\"}}"
                : variation.Corner != Limit.Typ ? $"\"variation\": {{\"corner\":\"{variation.Corner.Wire()}\"}}"
                : null,
            $"\"begin\": {{\"at\":{Seconds(begin.AtNs)},\"seq\":{begin.Seq},\"inputs\":{TwinJson.ToText(begin.Inputs)}}}",
            $"\"duration\": {Seconds(endNs)}",
            "\"ongoing\": true",
            $"\"steps\": [{string.Join(',', Steps(life))}\n  ]",
        ];
        return $"{{\n  {string.Join(",\n  ", keys.OfType<string>())}\n}}\n";
    }

    /// <summary>A command whose moment had passed took effect at once, so a step is never earlier than the one before.</summary>
    private static IEnumerable<string> Steps(UnitReplay life)
    {
        var nowNs = life.Begin.AtNs;
        foreach (var step in life.Commands)
        {
            nowNs = Math.Max(nowNs, step.AtNs);
            yield return Step(step with { AtNs = nowNs });
        }
    }

    private static string Step(TimedCommand step) =>
        $"\n    {{\"at\":{Seconds(step.AtNs)},{(step.Announce ? "\"live\":true," : "")}{TwinJson.ToText(step.Command)[1..]}";

    /// <summary>A decimal holds every nanosecond of a life of years; a double does not.</summary>
    private static string Seconds(long ns) => (ns / 1e9m).ToString("0.#########");
}
