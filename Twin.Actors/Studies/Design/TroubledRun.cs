using Twin.Actors.Units;

namespace Twin.Actors.Studies.Design;

/// <summary>A run of the design check up to where it went wrong, with all that it takes to repeat it.</summary>
/// <param name="Steps">One for each phase that began. The trouble is in the last.</param>
/// <param name="Event">What a sound board does not raise. Null if the trouble is that the light falls short at the end.</param>
internal sealed record TroubledRun(RunPlan Plan, ImmutableArray<TimedCommand> Steps, UnitEvent? Event, UnitState FinalState)
{
    /// <summary>Ours: a phase must end with this share of the light that its duty asks for.</summary>
    public const double LeastShareOfLight = 0.9;

    public RunPhase Phase => Plan.Phases[Steps.Length - 1];

    /// <summary>The protection that acted, if one did.</summary>
    public Protection? Protection => Event switch
    {
        Detected detected => detected.Protection,
        Latched latched => latched.Protection,
        FailChanged fail => fail.Protection,
        _ => null,
    };
}
