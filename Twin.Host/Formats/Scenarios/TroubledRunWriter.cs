using System.Text.Json;
using Twin.Actors.Circuit;
using Twin.Actors.Studies.Design;

namespace Twin.Host.Formats.Scenarios;

/// <summary>
/// Writes a run that went wrong in the design check as a scenario, which fails for the same reason. It is JSON with a line for
/// each key and each step.
/// </summary>
internal static class TroubledRunWriter
{
    /// <param name="boardJson">The scenario's <c>board</c>: a quoted name, or the whole board.</param>
    public static string Write(string name, TroubledRun run, string boardJson)
    {
        var steps = run.Steps.Select(step => TwinJson.ToText(new { At = VirtualTime.ToSeconds(step.AtNs), step.Command.Set }));
        return $$"""
            {
              "name": {{JsonSerializer.Serialize(name)}},
              "board": {{boardJson}},
              "variation": {{TwinJson.ToText(new { Corner = run.Plan.Corner.Wire() })}},
              "duration": {{TwinJson.ToText(run.FinalState.T)}},
              "steps": [
                {{string.Join(",\n    ", steps)}}
              ],
              "expect": [{{FormatExpectation(run)}}]
            }
            """;
    }

    private static string FormatExpectation(TroubledRun run)
    {
        if (run.Event is not { } trouble)
        {
            double[] brightness = [TroubledRun.LeastShareOfLight * run.Phase.Duty, 1];
            return TwinJson.ToText(new { State = new { Brightness = brightness } });
        }

        var pattern = new { Type = trouble.Kind, run.Protection, (trouble as RuleBroken)?.Rule };
        return TwinJson.ToText(new { Never = pattern });
    }
}
