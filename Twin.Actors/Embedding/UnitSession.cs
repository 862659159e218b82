using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Actors.Embedding;

/// <summary>One unit on the <see cref="InlineEngine"/>, from power-up to disposal, and the events that it has raised.</summary>
internal sealed class UnitSession : IDisposable
{
    private readonly Device device;
    private readonly ImmutableList<UnitEvent>.Builder events = ImmutableList.CreateBuilder<UnitEvent>();
    private ImmutableArray<TimedCommand> powerUpCommands = [];
    private UnitLease? lease;

    public UnitSession(Device device)
    {
        this.device = device;
        Latest = PowerUp();
    }

    public AdvanceResult Latest { get; private set; }

    public long NowNs => Latest.Checkpoint.NowNs;

    public ImmutableList<UnitEvent> Events => events.ToImmutable();

    public void ForgetEvents() => events.Clear();

    /// <exception cref="ArgumentException">The command does not fit the board.</exception>
    public void Apply(UnitCommand command)
    {
        ObjectDisposedException.ThrowIf(lease is null, typeof(BacklightUnit));
        if (CommandRules.FindRefusal(device.Model, command, Latest.State.Faults) is { } refusal)
        {
            throw new ArgumentException(refusal.ToString());
        }

        var timed = new TimedCommand(NowNs, command);
        if (NowNs > 0)
        {
            Latest = Run(new Advance(NowNs) { Commands = [timed] });
            return;
        }

        // As in a scenario, commands at time 0 give the inputs and faults that the unit powers up with. So it starts again.
        powerUpCommands = powerUpCommands.Add(timed);
        Latest = PowerUp();
    }

    public void Advance(long spanNs, bool stopsAtFailChange) =>
        Latest = Run(new Advance(NowNs + spanNs) { StopsAtFailChange = stopsAtFailChange });

    public void Dispose()
    {
        lease?.Dispose();
        lease = null;
    }

    private AdvanceResult PowerUp()
    {
        lease?.Dispose();
        lease = InlineEngine.Shared.Begin(device);
        events.Clear();
        return Run(new Advance(UntilNs: 0) { Commands = powerUpCommands });
    }

    private AdvanceResult Run(Advance request)
    {
        ObjectDisposedException.ThrowIf(lease is null, typeof(BacklightUnit));

        // The answer is there at once, except from a new actor, which Akka starts on another thread.
        var result = lease.AdvanceAsync(request).GetAwaiter().GetResult();
        foreach (var raised in result.Events)
        {
            events.Add(raised);
        }

        return result;
    }
}
