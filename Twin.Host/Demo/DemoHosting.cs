using Twin.Actors.Fleets;

namespace Twin.Host.Demo;

/// <summary>Registers what only the demo fleet needs: something to send its real unit's telemetry.</summary>
internal static class DemoHosting
{
    private const string StandInLabel = "stand_in";

    public static void AddDemo(this IServiceCollection services, ImmutableArray<UnitDefinition> units)
    {
        var standIn = units.FirstOrDefault(unit => unit.Labels.ContainsKey(StandInLabel));
        if (standIn is not null)
        {
            services.AddHostedService(provider => ActivatorUtilities.CreateInstance<DemoRealUnit>(provider, standIn));
        }
    }
}
