namespace Twin.Host.ReadModel;

/// <summary>Registers the read model: the latest state of this node's units, and what answers for the whole fleet.</summary>
internal static class ReadModelHosting
{
    public static void AddReadModel(this IServiceCollection services)
    {
        services.AddSingleton<FleetView>();
        services.AddSingleton<FleetSearch>();
        services.AddPeerFollower<FleetCensus>();
        services.AddPeerFollower<FleetFails>();
        services.AddPeerFollower<UnitRoster>();
        services.AddHostedService(provider =>
        {
            // The other nodes may ask it before anything here does.
            provider.GetRequiredService<FleetSearch>();
            return ActivatorUtilities.CreateInstance<PeerPoller>(provider);
        });
    }

    public static void AddPeerFollower<T>(this IServiceCollection services)
        where T : class, IPeerFollower
    {
        services.AddSingleton<T>();
        services.AddSingleton<IPeerFollower>(provider => provider.GetRequiredService<T>());
    }
}
