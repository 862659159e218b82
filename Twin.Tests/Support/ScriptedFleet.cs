using Twin.Actors.Fleets;

namespace Twin.Tests.Support;

/// <summary>A fake fleet whose answers a test decides, for failures that a real fleet cannot be made to have on cue.</summary>
internal sealed class ScriptedFleet : IFleet
{
    public FleetStatus Status { get; set; } = new(Ready: true, Trouble: null, 0, TimeSpan.Zero, 0, 0);

    public Task Ready => Task.CompletedTask;

    /// <summary>Decides the result of any request, given the unit's id.</summary>
    public Func<string, FleetResult> Answer { get; set; } = _ => FleetResult.Done;

    /// <summary>The unit of each command that was accepted, in order.</summary>
    public List<string> Taken { get; } = [];

    /// <summary>A command is answered only when this task completes, as if it were being stored.</summary>
    public Func<string, Task> Storing { get; set; } = _ => Task.CompletedTask;

    /// <summary>A unit that another node hosts.</summary>
    public string? Elsewhere { get; set; }

    public bool Hosts(string unit) => unit != Elsewhere;

    public async Task<FleetResult> SendAsync(string unit, UnitCommand command)
    {
        var result = Answer(unit);
        if (result.Ok)
        {
            Taken.Add(unit);
        }

        await Storing(unit);
        return result;
    }

    public Task<FleetResult> ReportAsync(string unit, TelemetrySample sample) => Task.FromResult(Answer(unit));

    public Task<FleetResult> PutAsync(UnitDefinition definition) => Task.FromResult(Answer(definition.Id));

    public Task<FleetResult> RemoveAsync(string unit) => Task.FromResult(Answer(unit));

    public Task<UnitState?> StateAsync(string unit) => throw StoreUnavailable();

    public Task<UnitDefinition?> DefinitionAsync(string unit) => throw StoreUnavailable();

    public Task<IReadOnlyList<UnitEvent>?> EventsAsync(string unit, long afterSeq, int limit) => throw StoreUnavailable();

    public Task<UnitReplay?> LifeAsync(string unit) => throw StoreUnavailable();

    private static FleetUnavailableException StoreUnavailable() => new("the store is away");
}
