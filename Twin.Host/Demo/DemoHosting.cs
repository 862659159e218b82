using Twin.Actors.Fleets;

namespace Twin.Host.Demo;

/// <summary>Registers what only the demo fleet needs: something to send its real units' telemetry.</summary>
internal static class DemoHosting
{
    private const string StandInLabel = "stand_in";
    private const string AgeingLabelValue = "ageing hardware";

    public static void AddDemo(this IServiceCollection services, ImmutableArray<UnitDefinition> units)
    {
        var standIns = units.Where(unit => unit.Labels.ContainsKey(StandInLabel)).ToList();
        var ageing = standIns.Find(unit => unit.Labels[StandInLabel] == AgeingLabelValue);
        if (ageing is not null)
        {
            services.AddHostedService(provider => ActivatorUtilities.CreateInstance<DemoAgeingUnit>(provider, ageing));
        }

        var standIn = standIns.Find(unit => unit.Id != ageing?.Id);
        if (standIn is not null)
        {
            services.AddHostedService(provider => ActivatorUtilities.CreateInstance<DemoRealUnit>(provider, standIn));
        }
    }
}
