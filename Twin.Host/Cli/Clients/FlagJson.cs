using System.CommandLine;
using System.Text.Json.Nodes;

namespace Twin.Host.Cli.Clients;

/// <summary>Turns flags into the keys of a command's payload: <c>--vcc 9V</c> becomes <c>"vcc": "9V"</c>.</summary>
internal static class FlagJson
{
    /// <summary>Flags that were not given are left out.</summary>
    public static JsonObject GetValuesAsJson(this ParseResult parsed, params IEnumerable<Option<string>> flags)
    {
        var json = new JsonObject();
        foreach (var flag in flags)
        {
            if (parsed.GetValue(flag) is { } text)
            {
                json[flag.BareName()] = text;
            }
        }

        return json;
    }
}
