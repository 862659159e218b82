using System.Text.RegularExpressions;

namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>A signal that is read from a metric.</summary>
/// <param name="Element">Its place in the metric's array, from 0; null when it is the whole value.</param>
internal sealed record MetricUse(SignalMapping Signal, int? Element);

/// <summary>
/// The metrics that a mapping reads. <c>Panel/Supply</c> may also be a member of the template <c>Panel</c>, and
/// <c>Currents[0]</c> an element of the array <c>Currents</c>.
/// </summary>
internal sealed partial class MappedMetrics
{
    private readonly ILookup<string, MetricUse> usesByName;

    /// <summary>Each name that is read, and each that could be a template which holds one.</summary>
    private readonly HashSet<string> namesOfInterest = [];

    public MappedMetrics(ImmutableArray<SignalMapping> signals)
    {
        var uses = new List<(string Name, MetricUse Use)>();
        foreach (var signal in signals)
        {
            uses.Add((signal.From, new MetricUse(signal, Element: null)));
            if (ArrayElement().Match(signal.From) is { Success: true } element)
            {
                uses.Add((element.Groups["array"].Value, new MetricUse(signal, int.Parse(element.Groups["index"].Value))));
            }
        }

        usesByName = uses.ToLookup(pair => pair.Name, pair => pair.Use);
        foreach (var levels in uses.Select(pair => pair.Name.Split('/')))
        {
            namesOfInterest.UnionWith(Enumerable.Range(1, levels.Length).Select(count => string.Join('/', levels[..count])));
        }
    }

    public IEnumerable<MetricUse> FindUses(string name) => usesByName[name];

    public bool IsRead(string name) => usesByName.Contains(name);

    /// <summary>The mapping's copy of a name, so that no device's need be kept; null if it is of no interest.</summary>
    public string? FindNameOfInterest(string name) => namesOfInterest.TryGetValue(name, out var own) ? own : null;

    [GeneratedRegex(@"^(?<array>.+)\[(?<index>[0-9]{1,5})\]$")]
    private static partial Regex ArrayElement();
}
