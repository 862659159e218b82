namespace Twin.Host.ReadModel;

/// <summary>Registers the read model: the latest state of every unit, which queries and pages read.</summary>
internal static class ReadModelHosting
{
    public static void AddReadModel(this IServiceCollection services)
    {
        services.AddSingleton<FleetView>();
        services.AddSingleton<StrayStates>();
        services.AddHostedService(provider => provider.GetRequiredService<StrayStates>());
    }
}
