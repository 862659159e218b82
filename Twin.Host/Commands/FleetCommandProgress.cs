using Twin.Actors.Fleets;

namespace Twin.Host.Commands;

/// <summary>Counts the answers to one fleet command, and keeps the units that it has yet to reach.</summary>
internal sealed class FleetCommandProgress(ImmutableArray<string> selectedUnits)
{
    private readonly int selectedCount = selectedUnits.Length;
    private List<string> pendingUnits = [.. selectedUnits];
    private int appliedCount;
    private string? firstRefusal;
    private string? latestOutage;

    /// <summary>How many units have not been tried yet, or were unavailable.</summary>
    public int PendingCount => pendingUnits.Count;

    /// <summary>Hands over the units to try next. <see cref="Record"/> puts back each one that is unavailable.</summary>
    public List<string> TakePendingUnits()
    {
        var units = pendingUnits;
        pendingUnits = [];
        return units;
    }

    public void Record(string unit, FleetResult result)
    {
        if (result.IsSuccess)
        {
            appliedCount++;
        }
        else if (result.Kind == FleetResultKind.Unavailable)
        {
            pendingUnits.Add(unit);
            latestOutage = $"{unit}: {result.Error}";
        }
        else
        {
            firstRefusal ??= $"{unit}: {result.Error}";
        }
    }

    public FleetReply ToReply(string? id)
    {
        if (appliedCount == selectedCount)
        {
            return new FleetReply(id, Ok: true, selectedCount, appliedCount);
        }

        var example = PendingCount > 0 ? latestOutage : firstRefusal;
        var error = $"{selectedCount - appliedCount} of {selectedCount} units did not take it; {example}";
        return new FleetReply(id, Ok: false, selectedCount, appliedCount, error);
    }
}
