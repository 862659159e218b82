using Twin.Actors.Fleets;

namespace Twin.Tests.Support;

/// <summary>A fleet that is in whatever trouble a test says, which a real one cannot be made to be on cue.</summary>
internal sealed class ScriptedFleet : IFleet
{
    public FleetStatus Status { get; set; } = new(Ready: true, Trouble: null, 0, TimeSpan.Zero, 0, 0);

    public Task Ready => Task.CompletedTask;

    public Func<string, FleetResult> Answer { get; set; } = _ => FleetResult.Done;

    public List<string> Taken { get; } = [];

    /// <summary>What a unit's answer to a command waits for.</summary>
    public Func<string, Task> Storing { get; set; } = _ => Task.CompletedTask;

    /// <summary>A unit that another node hosts.</summary>
    public string? Elsewhere { get; set; }

    public bool Hosts(string unit) => unit != Elsewhere;

    public async Task<FleetResult> SendAsync(string unit, UnitCommand command)
    {
        var verdict = Answer(unit);
        Taken.AddRange(verdict.Ok ? [unit] : []);
        await Storing(unit);
        return verdict;
    }

    public Task<FleetResult> ReportAsync(string unit, TelemetrySample sample) => Task.FromResult(Answer(unit));

    public Task<FleetResult> PutAsync(UnitDefinition definition) => Task.FromResult(Answer(definition.Id));

    public Task<FleetResult> RemoveAsync(string unit) => Task.FromResult(Answer(unit));

    public Task<UnitState?> StateAsync(string unit) => throw Away();

    public Task<UnitDefinition?> DefinitionAsync(string unit) => throw Away();

    public Task<IReadOnlyList<UnitEvent>?> EventsAsync(string unit, long afterSeq, int limit) => throw Away();

    public Task<UnitReplay?> LifeAsync(string unit) => throw Away();

    private static FleetUnavailableException Away() => new("the store is away");
}
