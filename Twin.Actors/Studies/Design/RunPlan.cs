using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>One run of the design check: a unit at a corner, its supply and ambient, and what PWM does to it.</summary>
internal sealed record RunPlan(Limit Corner, double Vcc, double Ambient, double PwmHertz, ImmutableArray<RunPhase> Phases)
{
    private static readonly Limit[] Corners = [Limit.Typ, Limit.Min, Limit.Max];

    /// <summary>Every run for a board. The most ordinary come first, since the first to go wrong is reported.</summary>
    public static ImmutableArray<RunPlan> ListAll(BoardModel model, double pwmHertz)
    {
        var supply = model.Board.Supply;
        var ambient = model.Board.Ambient;
        (double Vcc, double Ambient)[] surroundings =
        [
            (supply.Nominal, ambient.Nominal),
            (supply.Min, ambient.Min),
            (supply.Min, ambient.Max),
            (supply.Max, ambient.Min),
            (supply.Max, ambient.Max),
        ];
        var plans =
            from corner in Corners
            from surrounding in surroundings.Distinct()
            from phases in ListSequences(model)
            select new RunPlan(corner, surrounding.Vcc, surrounding.Ambient, pwmHertz, phases);
        return [.. plans];
    }

    private static ImmutableArray<ImmutableArray<RunPhase>> ListSequences(BoardModel model)
    {
        var minDuty = model.Board.Design.MinDuty ?? 1;
        var start = new RunPhase(RunPhaseKind.Start, Duty: 1);
        var sleep = new RunPhase(RunPhaseKind.Sleep, Duty: 0);
        var wake = new RunPhase(RunPhaseKind.Wake, Duty: 1);
        if (minDuty >= 1)
        {
            return [[start, sleep, wake]];
        }

        var dim = new RunPhase(RunPhaseKind.Dim, minDuty);
        var brighten = dim with { Duty = 1 };
        var wakeDimmed = wake with { Duty = minDuty };
        ImmutableArray<RunPhase> fromBright = [start, dim, brighten, sleep, wake];
        ImmutableArray<RunPhase> fromDim = [new RunPhase(RunPhaseKind.DimStart, minDuty), sleep, wakeDimmed, brighten, dim];
        if (model.Chip.Protections.Any(rule => rule.Then == ProtectionOutcome.Sleep))
        {
            return [fromBright, fromDim];
        }

        // A chip that cannot sleep wakes with the COMP that it had, so the duty before the pause matters too.
        return [[.. fromBright, sleep, wakeDimmed], [.. fromDim, sleep, wake]];
    }
}

/// <summary>A stretch of a run in which the duty stays the same.</summary>
internal sealed record RunPhase(RunPhaseKind Kind, double Duty);

/// <summary>What a phase of a run tries.</summary>
internal enum RunPhaseKind
{
    /// <summary>Power-up at full duty.</summary>
    Start,

    /// <summary>Power-up at min_duty.</summary>
    DimStart,

    /// <summary>A step between full duty and min_duty, either way.</summary>
    Dim,

    /// <summary>PWM stays low for long enough to put a chip that can sleep to sleep.</summary>
    Sleep,
    Wake,
}
