using Twin.Actors.Fleets;
using Twin.Actors.Mirrors.Intake;

namespace Twin.Tests.Support;

/// <summary>A fake fleet whose answers a test decides, for failures that a real fleet cannot be made to have on cue.</summary>
internal sealed class ScriptedFleet : IFleet
{
    public FleetStatus Status { get; set; } = new(IsReady: true, Problem: null, 0, TimeSpan.Zero, 0, 0);

    public DropTotals DropTotals { get; } = new();

    public Task Ready => Task.CompletedTask;

    /// <summary>Decides the result of any request, given the unit's id.</summary>
    public Func<string, FleetResult> Answer { get; set; } = _ => FleetResult.Done;

    /// <summary>The unit of each command that was accepted, in order.</summary>
    public List<string> AcceptedUnits { get; } = [];

    /// <summary>A command is answered only when this task completes, as if it were being stored.</summary>
    public Func<string, Task> WaitUntilStored { get; set; } = _ => Task.CompletedTask;

    public bool IsResponsibleFor(string unit) => true;

    public bool Hosts(int partition) => true;

    public async Task<FleetResult> SendCommandAsync(string unit, UnitCommand command, bool isForMany = false)
    {
        var result = Answer(unit);
        if (result.IsSuccess)
        {
            AcceptedUnits.Add(unit);
        }

        await WaitUntilStored(unit);
        return result;
    }

    public Task<FleetResult> ReportAsync(string unit, TelemetryReport report) => Task.FromResult(Answer(unit));

    public Task<FleetResult> SendInRunAsync(string unit, UnitCommand command, PlaceInRun place) =>
        SendCommandAsync(unit, command);

    public Task<FleetResult> ReportOfflineAsync(string unit) => Task.FromResult(Answer(unit));

    public Task<FleetResult> PutAsync(UnitDefinition definition) => Task.FromResult(Answer(definition.Id));

    public Task<FleetResult> RemoveAsync(string unit) => Task.FromResult(Answer(unit));

    public Task<UnitState?> GetStateAsync(string unit) => throw StoreUnavailable();

    public Task<UnitDefinition?> GetDefinitionAsync(string unit) => throw StoreUnavailable();

    public Task<IReadOnlyList<UnitEvent>?> ReadEventsAsync(string unit, long afterSeq, int limit) => throw StoreUnavailable();

    public Task<UnitReplay?> ReadReplayAsync(string unit) => throw StoreUnavailable();

    public Task<IReadOnlyList<string>> FindStraysAsync(IEnumerable<string> units, bool clear) => throw StoreUnavailable();

    private static FleetUnavailableException StoreUnavailable() => new("the store is away");
}
